"""The one optimiser for every array that is refined element by element. It is made of four parts.

    variables ──parametrisation──▶ positions, drives ──hardware──▶ field at samples ──constraints──▶ the penalty

| Part            | Says                                   | Files                                                   |
| Arrangement     | What may vary, and its random moves    | arrangements, parametrisation, sector, spacing          |
| Hardware        | What the drives radiate                | radiation, currents, pairs, transform, sizes            |
| Constraints     | Where to sample, and the bounds there  | constraints, limits, ratios, sampling, fields, reach    |
| Starter         | A first array of about N elements      | starters                                                |

`model.py` joins the first three into a penalty with a gradient, `refine.py` descends it, and `geometry.py` offers the
whole to the search.
"""
