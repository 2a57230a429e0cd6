// The panel's page shows its compromise as a comparison of one.
export { comparison as cards } from "./comparison.js";
