// What a person is told before the first question.
import { h } from "./dom.js";
import { counted, named } from "./words.js";

// A rough pace: a question takes longer the more there is to read.
const [SECONDS_A_QUESTION, SECONDS_A_CRITERION] = [6, 2];

function length({ progress, components }) {
  const questions = progress.estimatedQuestionsLeft;
  const seconds = questions * (SECONDS_A_QUESTION + SECONDS_A_CRITERION * components.length);
  const minutes = Math.round(seconds / 60);
  const time = minutes > 1 ? `${minutes} minutes` : "a minute";
  return `${questions > 2 ? `about ${counted(questions, "question")}` : "a few questions"}, ${time} or so`;
}

export function opening(session) {
  const { eligibility, strategyCount, noun, panel, member } = session;
  const field = named(eligibility?.eligibleCount ?? strategyCount, noun);
  return h(
    "p.opening",
    `Choosing among ${field}: ${length(session)}. `,
    "There are no wrong answers.",
    panel && [" You are ", h("bdi", member), "; no other member sees your answers."],
  );
}
