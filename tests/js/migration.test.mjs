import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { migrated } from "../../assets/modules/logic/migration.mjs";
import { Workspace } from "../../assets/modules/logic/workspace.mjs";

const storedBy = (release) =>
  JSON.parse(readFileSync(new URL(`../data/release-${release}/storage.json`, import.meta.url), "utf8"));

function storedAgain(saved) {
  let text = JSON.stringify(saved);
  const workspace = new Workspace(() => [{ getItem: () => text, setItem: (_, value) => (text = value) }]);
  workspace.restore();
  workspace.save();
  return JSON.parse(text);
}

test("all that each release stored comes back, in the present version", () => {
  for (const release of [1, 2, 3]) {
    const [then, now] = [storedBy(release), storedAgain(storedBy(release))];
    assert.deepEqual([then.version, now.version, now.active], [1, 2, then.active]);
    for (const [kind, { view, tabs, compare, uploaded, ...fields }] of Object.entries(then.documents)) {
      const document = now.documents[kind];
      assert.deepEqual(document, { ...document, ...fields });
      for (const [name, part] of Object.entries({ view, tabs, compare, uploaded }))
        if (part) assert.deepEqual(document[name], { ...document[name], ...part });
    }
  }
});

test("what the first version said only in a name gets fields of its own, and a later name means nothing", () => {
  const withUpload = (version, name) => ({ version, documents: { rings: { uploaded: { name } } } });
  const uploaded = (version, name) => migrated(withUpload(version, name)).documents.rings.uploaded;
  const phases = "re-optimised 5-bit phases";
  assert.equal(uploaded(1, phases).quantised, true);
  const name = `a.csv with ${phases}`;
  assert.deepEqual(uploaded(1, name), { name, file_name: "a.csv", phases, bits: 5 });
  assert.deepEqual(uploaded(2, phases), { name: phases });
  assert.equal(migrated(withUpload(3, phases)), null);
});

test("pins of the first version keep the source that they were of, and stay the user's", () => {
  const saved = storedBy(3);
  saved.documents.rings.compare.subject.radius_wl = 2.5;
  const { compare } = storedAgain(saved).documents.rings;
  assert.deepEqual([compare.radius_wl, compare.is_chosen], [2.5, true]);
});
