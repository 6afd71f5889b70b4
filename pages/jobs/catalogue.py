"""Every kind of job, by name. Each entry checks a payload from the browser and gives a task."""

from collections.abc import Callable

from . import check_tasks, compare_tasks, design_tasks, exports, offer_tasks
from .messages import Fields
from .task import Task

TASKS: dict[str, Callable[[Fields], Task]] = {
    "source": design_tasks.source_task,
    "parent": design_tasks.parent_task,
    "remedies": offer_tasks.remedies_task,
    "horns": offer_tasks.horns_task,
    "lattice": offer_tasks.lattice_task,
    "common": design_tasks.common_task,
    "array": design_tasks.array_task,
    "solve": design_tasks.solve_task,
    "tradeoff": design_tasks.tradeoff_task,
    "study": offer_tasks.radii_task,
    "budget": design_tasks.budget_task,
    "family": compare_tasks.family_task,
    "columns": compare_tasks.columns_task,
    "improve": compare_tasks.improve_task,
    "scores": compare_tasks.scores_task,
    "assess": check_tasks.assess_task,
    "export": exports.export_task,
}
