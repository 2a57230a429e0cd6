// The service names its options by their command-line flags. Here they are controls.

const CONTROLS = {
  "use --missing worst to fill in each column's worst value":
    "set “Empty cells” to “Fill in the worst value”",
  "--missing drop to leave out the strategies that have a gap": "to “Leave those strategies out”",
  "--missing worst": "“Fill in the worst value”",
  "--missing drop": "“Leave those strategies out”",
  '--decimal "."': "“Point”",
  '--decimal ","': "“Comma”",
  "--decimal": "“Decimal mark”",
  "--distinct-rows": "“Separate strategies”",
  "--header-row": "“Row of column names”",
  "--no-header": "“There are none”",
  "--keep-rows": "“Count it”",
  "--skip-rows": "“Leave out”",
  "--range": "“Range of cells”",
  "--no-transpose": "Criteria “In columns”",
  "--transpose": "Criteria “In rows”",
  "--shape plain": "“A plain table”",
  "--shape": "“Shape”",
  "--levels": "“From lowest to highest”",
  "--encoding": "“Text encoding”",
  "--sheet": "“Sheet”",
  "--strategy": "“The names”",
  "--scenario": "“The scenario”",
  "--probability": "“The probability”",
  "--maximize": "“Higher is better”",
  "--minimize": "“Lower is better”",
};

export function withoutFlags(text) {
  const rowless = text.replaceAll(/(--(?:keep-rows|skip-rows)) \d+/g, "$1");
  const named = Object.entries(CONTROLS).reduce((said, pair) => said.replaceAll(...pair), rowless);
  // What is left is a hint about a flag that has no control.
  return named.replaceAll(/ \(--[^()]*\)|; --[^.]*/g, "");
}
