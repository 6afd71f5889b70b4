// The design page.
import { actions, pages, session } from "../app.mjs";
import { setField } from "../controls.mjs";

pages["/"] = {
  kind: "rings",
  preset: "earth",
  jobs: ["array", "source", "parent", "common", "tradeoff", "study", "budget", "remedies"],
};

Object.assign(actions, {
  search: (aim) => session.search(aim),
  "load-point": ({ x }) => session.loadPoint(x),
  "adopt-radius": ({ customdata: [radius] }) => setField("design.aperture_radius_wl", radius),
});
