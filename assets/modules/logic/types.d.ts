// The shapes that the browser holds. `docs/formats.md` describes designs and layouts.

export type Point = [number, number];
export type Mask = { upper_db: Point[]; lower_db: Point[] };
export type Beam = Mask & {
  name?: string;
  level_unit?: "db" | "dbi";
  polarisation?: string;
  min_xpd_db?: number;
  made_from?: string;
  density_unit?: string;
  min_directivity_dbi?: number | number[][];
  min_eirp_dbw?: number | number[][];
  field_of_view_deg?: number;
  mask_y?: Mask;
  steer_deg?: Point;
  notches?: number[][];
  colour?: number;
  /** With these it may lack either bound. */
  regions?: Fields[];
};
export type Design = { beams: Beam[]; name?: string; frequency_ghz?: number; geometry?: Fields; [field: string]: any };
export type Layout = { amplitude: number[][]; phase_deg: number[][]; source?: object; [column: string]: any };
export type Fields = Record<string, any>;

/** The user's work on one kind of array. */
export type WorkDocument = {
  design: Design | null;
  options: Fields;
  /** The finished layout for this very design, if there is one, and what its search had to say. */
  layout: Layout | null;
  found: Fields | null;
  /** Until then, the search for it: `start` is the best so far, and `resume` names the run that found that. */
  onward: { effort: string; start?: Layout | null; resume?: string } | null;
  /** On the Check page: a layout that stands in for the designed one, and the last study. */
  uploaded: Fields | null;
  sample: Fields | null;
  studied: Fields | null;
  /** A solver's far fields, and the design and layout that they were compared with. */
  far_fields?: { of: string; by_beam: Record<number, Fields> };
  /** The names that came with presets, and not from the user. */
  preset_names?: string[];
} & Record<"tolerances" | "search" | "view" | "tabs" | "compare" | "map" | "export" | "keeping" | "template", Fields>;

export type Status = "idle" | "running" | "waiting" | "done" | "stopped" | "refused" | "failed";
/** What a job tells the browser, as in `pages/jobs/messages.py`. */
/** What the page acts on when input is refused. See `InputError`. */
export type Refusal = { field: string; code: "" | "not-a-number" | "needs-free-positions"; value: string };

export type Message = {
  ticket: number;
  status: Status;
  text?: string;
  fraction?: number;
  revision?: number;
  left_s?: number | null;
  may_pass?: boolean;
  refusal?: Refusal;
  value?: any;
};

/** The layout on show. `design` is the physics alone, and `named` the whole design as it last stood with it. */
export type Shown = { design: Design; named?: Design; layout: Layout; result: Fields; [found: string]: any };

export type Page = {
  /** The first is the one whose failure is the page's. */
  jobs: string[];
  kind?: string;
  preset?: string;
  /** Opens its own kind of new design. */
  blank?: () => void;
  /** It cannot show a design with regions. */
  needsMask?: boolean;
  /** Its `sync` sets the view of the plots. */
  hasOwnView?: boolean;
  sync?: () => void;
  /** A layout to judge in place of the document's, and one to keep through an edit. */
  layout?: () => Layout | null;
  keptLayout?: () => Layout | null;
  hasUntriedConditions?: () => boolean;
  verdict?: () => Fields;
  /** What the layout on show is called, where that is not the designed one. */
  quantisedBits?: () => number | undefined;
  layoutName?: (index?: number) => string | undefined;
  fileStem?: () => string | undefined;
  onShow?: (index?: number) => Fields;
};

declare global {
  const dash_clientside: { set_props(id: string, properties: object): void };
  const Plotly: Record<
    "downloadImage" | "purge" | "react" | "register" | "relayout",
    (...parameters: any[]) => unknown
  >;
}
