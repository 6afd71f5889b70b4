// The design page.
import { actions, conditions, pages, session, setters, workspace } from "../app.mjs";
import { setField } from "../controls.mjs";
import { goHome } from "../navigation.mjs";

pages["/"] = {
  kind: "rings",
  preset: "earth",
  jobs: ["array", "source", "parent", "common", "tradeoff", "study", "budget", "remedies", "horns", "lattice"],
};

conditions.positions = () => workspace.document.design.geometry?.kind ?? "rings";
setters["?positions"] = (kind) => {
  if (kind !== conditions.positions()) workspace.put("design.geometry", kind === "free" ? { kind } : undefined);
};

Object.assign(actions, {
  "free-positions"() {
    setField("?positions", "free");
    goHome();
  },
  search: (aim) => session.search(aim),
  "load-point": ({ x }) => session.loadPoint(x),
  "adopt-radius"({ customdata: index }) {
    const point = session.jobs.study.value?.points[index];
    if (point?.layout) session.offers.adopt(point);
  },
});
