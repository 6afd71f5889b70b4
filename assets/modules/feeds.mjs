// The element: one kind, or several feeds for the search to pick from; and what other sizes of horn would save.
import { actions, conditions, page, painters, run, session, setters, workspace } from "./app.mjs";
import { removeCoupling } from "./coupling.mjs";
import { $, fill, make, notify } from "./dom.mjs";
import { chooseFile, MOST_MB, readFile } from "./files.mjs";
import { feedsOf, HORN_EFFICIENCY_PERCENT, isIdeal, withoutFeed } from "./logic/design.mjs";
import { KINDS } from "./logic/field-kinds.mjs";
import { tidy } from "./logic/values.mjs";

const NAMES = { circular: "Horn", isotropic: "Isotropic", cosine: "cos^q θ" };

const design = () => workspace.document.design;
const loadPattern = async (more) => readFile("element", await chooseFile("", MOST_MB.pattern), more);

/** A new horn is as efficient as those that the design has. */
function horn(diameter) {
  const own = (design().feeds ?? [design().element]).find((each) => each?.kind === "circular" && !isIdeal(each));
  const efficiency = own?.efficiency_percent ?? HORN_EFFICIENCY_PERCENT;
  return { kind: "circular", diameter_wl: diameter, efficiency_percent: efficiency };
}

function useOne(element) {
  removeCoupling(workspace.document);
  delete design().feeds;
  delete design().max_feed_kinds;
  design().element = element;
}

conditions["element-kind"] = () => {
  const kind = design().element?.kind;
  if (isIdeal(design().element)) return "ideal";
  return design().feeds ? "feeds" : ["table", "grid", "polarised"].includes(kind) ? "file" : kind;
};

conditions.polarised = () => {
  const { embedded, feeds, element } = design();
  const isStated = workspace.beam.polarisation || workspace.beam.min_xpd_db != null;
  return Boolean(isStated || embedded || (feeds ?? [element]).some((each) => each?.kind === "polarised"));
};
conditions.polarisation = () => workspace.beam.polarisation ?? "own";
setters["?polarisation"] = (name) => workspace.put("design.beams.@.polarisation", name === "own" ? undefined : name);

setters["?element-kind"] = (kind) => {
  const size = design().element?.diameter_wl ?? design().min_spacing_wl ?? 0.5;
  const single = {
    circular: horn(size),
    ideal: { kind: "circular", diameter_wl: size },
    cosine: { kind, exponent: 1 },
  };
  if (kind !== "feeds") return useOne(single[kind] ?? { kind });
  const own = design().element;
  design().feeds = [own?.diameter_wl && !isIdeal(own) ? own : horn(size), horn(1.5 * size), horn(2 * size)];
  delete design().element;
  removeCoupling(workspace.document);
};

Object.assign(actions, {
  async "load-element"() {
    const diameter = design().element?.diameter_wl;
    const { element, note } = await loadPattern(diameter > 0 ? { diameter_wl: diameter } : {});
    workspace.edit(({ tabs }) => {
      useOne(element);
      tabs.left = "element";
    });
    notify(note);
  },
  "add-horn": () =>
    workspace.edit(() =>
      design().feeds.push(
        horn(tidy(1.25 * Math.max(0.4, ...design().feeds.map((each) => Number(each.diameter_wl) || 0)))),
      ),
    ),
  async "add-pattern"() {
    const { element, note } = await loadPattern();
    workspace.edit(() => design().feeds.push(element));
    notify(`${note} Give its diameter, so that the elements do not overlap.`);
  },
  "remove-feed"(number) {
    const { feeds } = design();
    const uses = (layout) => layout && feedsOf(layout).includes(number);
    const without = (layout) => (layout && !uses(layout) ? withoutFeed(layout, number, feeds.length) : null);
    if (page().keptLayout && uses(page().layout?.() ?? page().keptLayout()))
      throw new Error(`The layout that is checked is made of feed ${number}; change its size, or load another layout.`);
    workspace.edit((document) => {
      const { layout, onward, uploaded } = document;
      const start = without(layout ?? onward?.start);
      Object.assign(document, { layout: without(layout), found: null, onward: { effort: "quick", start } });
      if (uploaded)
        document.uploaded = uses(uploaded.layout) ? null : { ...uploaded, layout: without(uploaded.layout) };
      design().feeds = feeds.toSpliced(number - 1, 1);
      if (design().feeds.length < 2) useOne(design().feeds[0] ?? feeds[0]);
    });
  },
  "adopt-horn"({ customdata: index }) {
    const offer = session.jobs.horns.value?.points[index];
    if (offer?.layout) session.offers.adopt(offer);
  },
});

function feedRow(feed, index) {
  const { ruler } = workspace;
  const resize = ({ target }) =>
    workspace.edit(() =>
      workspace.put(
        `design.feeds.${index}.diameter_wl`,
        target.value.trim() ? KINDS.length.parse(target.value, ruler) : undefined,
      ),
    );
  const rate = ({ target }) =>
    workspace.edit(() =>
      workspace.put(
        `design.feeds.${index}.efficiency_percent`,
        target.value.trim() ? KINDS.number.parse(target.value, ruler) : undefined,
      ),
    );
  const efficiency = [
    make("input", {
      value: feed.efficiency_percent ?? "",
      placeholder: "100",
      className: "efficiency",
      title: "Aperture efficiency",
      ariaLabel: `Efficiency of feed ${index + 1}`,
      onchange: rate,
    }),
    make("small", {}, "%"),
  ];
  const remove = () => run("remove-feed", index + 1);
  const value = typeof feed.diameter_wl === "number" ? ruler.number(feed.diameter_wl) : (feed.diameter_wl ?? "");
  const isUsed = !session.stale && session.shown.layout.feed && feedsOf(session.shown.layout).includes(index + 1);
  return make(
    "div",
    { className: "feed" },
    make(
      "span",
      { className: isUsed ? "used" : "" },
      `${index + 1}. ${isUsed ? "In use" : isIdeal(feed) ? "Ideal" : (NAMES[feed.kind] ?? "Pattern")}`,
    ),
    make("input", { value, placeholder: "size", ariaLabel: `Diameter of feed ${index + 1}`, onchange: resize }),
    make("small", {}, ruler.unit),
    ...(feed.kind === "circular" ? efficiency : []),
    make("button", { ariaLabel: `Remove feed ${index + 1}`, onclick: remove }, "×"),
  );
}

painters.push(() => {
  const host = $("#feeds");
  if (host && design()?.feeds) fill(host, make("div", {}, ...design().feeds.map(feedRow)));
});
