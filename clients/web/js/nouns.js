// What a problem, a session or a panel calls its strategies.
import { number } from "./words.js";

export const nounOf = ({ noun }) => (noun?.one ? noun : { one: "option", many: "options" });

export const soMany = (count, owner) => `${number(count)} ${nounOf(owner)[count === 1 ? "one" : "many"]}`;
