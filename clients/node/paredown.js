// A paredown client that knows nothing but the proto files.
import { randomUUID } from "node:crypto";
import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const CHUNK_BYTES = 512 * 1024;
const RETRY_MILLIS = 30_000;

const definition = protoLoader.loadSync(
  ["paredown/v1/problem.proto", "paredown/v1/session_service.proto"],
  {
    includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
    enums: String,
    defaults: true,
  },
);
const { ProblemService, SessionService } = grpc.loadPackageDefinition(definition).paredown.v1;

/** Every write has a request id, so it is safe to send again. */
async function retried(attempt) {
  for (const deadline = Date.now() + RETRY_MILLIS; ; await sleep(250)) {
    try {
      return await attempt();
    } catch (error) {
      if (error.code !== grpc.status.UNAVAILABLE || Date.now() > deadline) throw error;
    }
  }
}

function replyTo(start) {
  return retried(
    () =>
      new Promise((resolve, reject) =>
        start((error, reply) => (error ? reject(error) : resolve(reply))),
      ),
  );
}

export class Client {
  #problems;
  #sessions;
  #metadata = new grpc.Metadata();

  /** For TLS, pass `credentials: grpc.credentials.createSsl()`. */
  constructor(address, { token, credentials = grpc.credentials.createInsecure() } = {}) {
    const options = { "grpc.enable_http_proxy": 0, "grpc.keepalive_time_ms": 20_000 };
    this.#problems = new ProblemService(address, credentials, options);
    this.#sessions = new SessionService(address, credentials, options);
    if (token) this.#metadata.set("authorization", `Bearer ${token}`);
  }

  close() {
    this.#problems.close();
    this.#sessions.close();
  }

  /** Stores a table or a model file. `options` are the fields of TableOptions. */
  async upload(path, options = {}) {
    const content = await readFile(path);
    const header = { requestId: randomUUID(), fileName: basename(path), options };
    const { problem } = await replyTo((done) => {
      const call = this.#problems.uploadProblem(this.#metadata, done);
      call.write({ header });
      for (let start = 0; start < content.length; start += CHUNK_BYTES) {
        call.write({ chunk: content.subarray(start, start + CHUNK_BYTES) });
      }
      call.end();
    });
    return problem;
  }

  async start(problem, settings = {}) {
    const request = { requestId: randomUUID(), problem: problem.name, settings };
    return (await replyTo((done) => this.#sessions.createSession(request, this.#metadata, done)))
      .session;
  }

  /** Puts each question to `decide`, which returns an Answer such as `{ option: 1 }`. */
  run({ name }, decide) {
    let answer;
    return retried(async () => {
      const call = this.#sessions.converse(this.#metadata);
      let sent;
      call.write({ watch: { name } });
      try {
        for await (const { session, refusal } of call) {
          if (refusal && refusal.code !== "ABORTED") throw new Error(refusal.message);
          if (session?.result) return session.result;
          const question = session?.question;
          if (!question || question.id === sent) continue;
          // After a reconnection, a question that is still pending gets the answer it had.
          if (answer?.questionId !== question.id) {
            answer = {
              requestId: randomUUID(),
              questionId: question.id,
              answer: await decide(question),
            };
          }
          sent = question.id;
          call.write({ answer });
        }
      } finally {
        call.on("error", () => {}).cancel();
      }
    });
  }
}
