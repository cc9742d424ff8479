"""What a worker does with a job: read its models, and then solve a case or search a route."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

from limitopt.analysis.sweep.job import Job, solve_case
from limitopt.analysis.sweep.loading import Loading
from limitopt.analysis.sweep.search import Findings, Search, searched
from limitopt.analysis.sweep.travel import Move, Travel
from limitopt.base.version import __version__
from limitopt.model import Model
from limitopt.results.sweep_rows import Outcome, explained

Task = Job | Search
Answer = Outcome | Findings


def perform(task: Task) -> Answer:
    """Return a case's outcome or a search's findings. If either fails, an outcome says why."""
    if task.version != __version__:
        return Outcome(note=f"a worker has limitopt {__version__}: install {task.version} on it")

    def read(text: str) -> Model:
        model = Model.model_validate_json(text)
        if task.mesh is None or model.slab.mesh is None:
            return model
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="limitopt-"))
        mesh = Path(folder, Path(model.slab.mesh).name)
        mesh.write_bytes(task.mesh)
        return model.replace(slab=model.slab.replace(mesh=str(mesh)))

    try:
        with ExitStack() as stack:
            if isinstance(task, Search):
                return searched(Travel(read(task.model), Move.from_dict(task.move)), task)
            unscaled = {name: read(text) for name, text in task.unscaled.items()}
            loading = Loading(read(task.scaled) if task.scaled else None, unscaled)
            return solve_case(loading, task.options)
    except Exception as error:
        return Outcome(note=explained(error))
