// node example.js HOST:PORT FILE: a simulated decision maker who picks the lowest total.
import { Client } from "./paredown.js";

const [address, file] = process.argv.slice(2);
if (!file) {
  console.error("usage: node example.js HOST:PORT FILE");
  process.exit(2);
}
const client = new Client(address, { token: process.env.PAREDOWN_TOKEN });
try {
  const session = await client.start(await client.upload(file));
  const result = await client.run(session, ({ choice }) => {
    const totals = choice.options.map(({ values }) =>
      Object.values(values).reduce((a, b) => a + b),
    );
    return { option: totals.indexOf(Math.min(...totals)) + 1 };
  });
  console.log(JSON.stringify({ best: result.best, reason: result.reason }));
} catch (error) {
  console.error(error.details ?? error.message);
  process.exitCode = 1;
} finally {
  client.close();
}
