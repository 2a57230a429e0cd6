// The service's API over the Connect protocol. Calls wait out a lost connection.
import { watched } from "./waits.js";

const CHUNK_BYTES = 384 * 1024;
// Three heartbeats.
const SILENCE_MILLIS = 65_000;
const END_OF_STREAM = 2;

/** The numbers and the bytes of a protobuf message's fields, where all are a tag, a length and bytes. */
function textFields(bytes) {
  const fields = [];
  for (let at = 0; at < bytes.length;) {
    const number = bytes[at++] >> 3;
    let [length, shift] = [0, 0];
    do length |= (bytes[at] & 127) << (7 * shift++);
    while (bytes[at++] & 128);
    fields.push([number, bytes.subarray(at, (at += length))]);
  }
  return fields;
}

const textOf = (fields, wanted) =>
  new TextDecoder().decode(fields.find(([number]) => number === wanted)?.[1]);

export class ApiError extends Error {
  constructor({ code, message, details = [] }) {
    super(message || `The service refused the request (${code}).`);
    this.code = code;
    const info = details.find(({ type }) => type === "google.rpc.ErrorInfo");
    const fields = textFields(Uint8Array.from(atob(info?.value ?? ""), (c) => c.charCodeAt(0)));
    // ErrorInfo's first field is its reason, and its third is a map.
    this.reason = textOf(fields, 1);
    const entries = fields.filter(([number]) => number === 3).map(([, bytes]) => textFields(bytes));
    this.metadata = new Map(entries.map((entry) => [textOf(entry, 1), textOf(entry, 2)]));
  }

  get willPass() {
    return this.code === "unavailable" || ["RATE_LIMIT", "WORK_LIMIT"].includes(this.reason);
  }
}

export function newId() {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(36)).join(
    "",
  );
}

function envelope(message) {
  const body = new TextEncoder().encode(JSON.stringify(message));
  const head = new DataView(new ArrayBuffer(5));
  head.setUint32(1, body.length);
  return new Blob([head, body]);
}

async function* messagesIn(response) {
  const reader = response.body.getReader();
  let buffer = new Uint8Array();
  for (let part; !(part = await reader.read()).done;) {
    const joined = new Uint8Array(buffer.length + part.value.length);
    joined.set(buffer);
    joined.set(part.value, buffer.length);
    buffer = joined;
    for (
      let end;
      buffer.length >= 5 && buffer.length >= (end = 5 + new DataView(buffer.buffer).getUint32(1));
    ) {
      const message = JSON.parse(new TextDecoder().decode(buffer.subarray(5, end)));
      if (buffer[0] & END_OF_STREAM) {
        if (message.error) throw new ApiError(message.error);
        return;
      }
      buffer = buffer.slice(end);
      yield message;
    }
  }
  throw new ApiError({ code: "unavailable" });
}

function base64(blob) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",")[1] ?? "");
    reader.onerror = () =>
      reject(new Error("The file has changed or cannot be read. Choose it again."));
    reader.readAsDataURL(blob);
  });
}

async function uploadBody(file, options, table, signal) {
  const parts = [
    envelope({
      header: { requestId: newId(), fileName: file.name, sizeBytes: file.size, options },
    }),
  ];
  for (const [kind, source] of Object.entries(
    table ? { chunk: file, tableChunk: table } : { chunk: file },
  )) {
    for (let start = 0; start < source.size; start += CHUNK_BYTES) {
      signal.throwIfAborted();
      parts.push(envelope({ [kind]: await base64(source.slice(start, start + CHUNK_BYTES)) }));
    }
  }
  return new Blob(parts);
}

function whenVisible(signal) {
  return new Promise((resolve) => {
    if (!document.hidden) resolve();
    else document.addEventListener("visibilitychange", resolve, { once: true, signal });
  });
}

export class Api {
  #token;
  #signal;
  #onConnection;

  /** Everything ends when `signal` aborts. `onConnection` is told whether the service answers. */
  constructor(token, signal, onConnection) {
    this.#token = token;
    this.#signal = signal;
    this.#onConnection = onConnection;
  }

  /** `path` is like "SessionService/Answer". */
  call(path, request = {}) {
    return this.#watched(path, (signal) => this.#unary(path, request, signal));
  }

  /** Every page of a list. */
  pages(path, request) {
    return this.#watched(path, async (signal) => {
      const pages = [];
      do {
        const pageToken = pages.at(-1)?.nextPageToken;
        pages.push(await this.#unary(path, { ...request, pageToken }, signal));
      } while (pages.at(-1).nextPageToken);
      return pages;
    });
  }

  /** Every message of a stream that ends by itself. */
  collect(path, request) {
    return this.#watched(path, (signal) => this.#exchange(path, envelope(request), signal));
  }

  /** The last reply. */
  upload(path, file, options, table) {
    return this.#watched(path, async (signal, onStage) => {
      const body = await uploadBody(file, options, table, signal);
      return (await this.#exchange(path, body, signal, ({ stage }) => onStage(stage))).at(-1);
    });
  }

  /** Calls `onMessage(message, isFirst)` until the page is left. Each connection starts afresh. */
  async watch(path, request, onMessage) {
    for (;;) {
      // A browser has only six connections to a site, so a hidden tab gives its own back.
      await this.#patiently(() => this.#follow(path, request, onMessage));
      await whenVisible(this.#signal);
    }
  }

  async #follow(path, request, onMessage) {
    const own = new AbortController();
    let silence;
    let isFirst = true;
    const expect = () => {
      clearTimeout(silence);
      silence = setTimeout(() => own.abort(), SILENCE_MILLIS);
    };
    document.addEventListener("visibilitychange", () => document.hidden && own.abort(), {
      signal: own.signal,
    });
    this.#signal.addEventListener("abort", () => own.abort(), { signal: own.signal });
    try {
      expect();
      for await (const message of messagesIn(
        await this.#post(path, "application/connect+json", envelope(request), own.signal),
      )) {
        this.#onConnection(true);
        // Outside this loop, so that a fault in drawing is not taken for a lost connection.
        queueMicrotask(onMessage.bind(null, message, isFirst));
        isFirst = false;
        expect();
      }
    } catch (error) {
      if (!own.signal.aborted) throw error;
    } finally {
      clearTimeout(silence);
      own.abort();
    }
  }

  #watched(path, work) {
    return watched(path, (own, onStage) => work(AbortSignal.any([this.#signal, own]), onStage));
  }

  #unary(path, request, signal) {
    const body = JSON.stringify(request);
    const attempt = async () => (await this.#post(path, "application/json", body, signal)).json();
    return this.#patiently(attempt, signal);
  }

  #exchange(path, body, signal, onMessage) {
    return this.#patiently(async () => {
      const response = await this.#post(path, "application/connect+json", body, signal);
      const messages = [];
      for await (const message of messagesIn(response)) {
        messages.push(message);
        onMessage?.(message);
      }
      return messages;
    }, signal);
  }

  async #post(path, type, body, signal) {
    const headers = {
      "Content-Type": type,
      ...(this.#token && { Authorization: `Bearer ${this.#token}` }),
    };
    const response = await fetch(`paredown.v1.${path}`, { method: "POST", headers, body, signal });
    if (response.ok) return response;
    const fromProxy = { code: response.status > 500 ? "unavailable" : `HTTP ${response.status}` };
    throw new ApiError(
      await response.json().then(
        (error) => (error.code ? error : fromProxy),
        () => fromProxy,
      ),
    );
  }

  /** Every write has a request id, so sending it again is safe. */
  async #patiently(attempt, signal = this.#signal) {
    for (let pause = 200; ; pause = Math.min(1.6 * pause, 3000)) {
      signal.throwIfAborted();
      try {
        const result = await attempt();
        this.#signal.throwIfAborted();
        this.#onConnection(true);
        return result;
      } catch (error) {
        // fetch reports a network failure as a TypeError.
        if (!(error instanceof TypeError || error.willPass)) throw error;
        this.#onConnection(false);
        await new Promise((resolve) => setTimeout(resolve, pause * (0.5 + Math.random() / 2)));
      }
    }
  }
}
