// Brings work that a browser stored in an earlier format up to the present one.

export const STORAGE_VERSION = 2;

/** The first version might mark quantised phases only by their name, and held the radius of pinned flips apart. */
function fromVersion1({ uploaded, compare }) {
  if (/^re-optimised \d+-bit phases$/.test(uploaded?.name)) uploaded.quantised = true;
  const [, file_name, phases] = uploaded?.name?.match(/^(.*) with (re-optimised \d+-bit phases)$/) ?? [];
  if (phases) Object.assign(uploaded, { file_name, phases });
  if (uploaded?.quantised || phases) uploaded.bits = Number(uploaded.name.match(/(\d+)-bit phases$/)[1]);
  if (!compare?.subject) return;
  // Those pins were the user's, and with no radius of their own they were of the Design page's source.
  compare.is_chosen = true;
  if (compare.subject.radius_wl) compare.radius_wl ??= compare.subject.radius_wl;
}

/** Changes it in place. Null for a version that is not known. */
export function migrated(saved) {
  if (saved.version === 1) {
    Object.values(saved.documents).forEach(fromVersion1);
    saved.version = 2;
  }
  return saved.version === STORAGE_VERSION ? saved : null;
}
