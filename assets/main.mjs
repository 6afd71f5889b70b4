// The entry point. Nothing starts until Dash calls `navigate`.
import "./modules/advice.mjs";
import "./modules/beams.mjs";
import "./modules/compliance.mjs";
import "./modules/conditions.mjs";
import "./modules/coupling.mjs";
import "./modules/feeds.mjs";
import "./modules/held.mjs";
import "./modules/files.mjs";
import "./modules/lattice.mjs";
import "./modules/mask/editor.mjs";
import "./modules/mask/template.mjs";
import "./modules/menus.mjs";
import "./modules/pages/alternatives.mjs";
import "./modules/pages/arrays.mjs";
import "./modules/pages/check.mjs";
import "./modules/pages/compare.mjs";
import "./modules/pages/design.mjs";
import "./modules/pages/map.mjs";
import "./modules/pages/pins.mjs";
import "./modules/pages/source-list.mjs";
import "./modules/plots.mjs";
import "./modules/strips.mjs";
import "./modules/units.mjs";
import "./modules/verdict.mjs";

export { receive, solveMissing } from "./modules/job-watch.mjs";
export { navigate } from "./modules/navigation.mjs";
