"""The default of `solver.loosen`: restarts may raise w only where the user gave no w.

A composed config does not tell where a value came from. So the defaults of both options are written
as interpolations, such as ${oc.decode:'1.2'}. Any value that the user gives, on the command line or
in a file, replaces that text.
"""

from omegaconf import DictConfig, OmegaConf, open_dict

from hmapp.choices import LOOSENING_SOLVERS

_DEFAULT = "${oc.decode:"


def keep_a_given_w(config: DictConfig) -> None:
    """Turn `loosen` off if the user gave the regions a w, and did not ask for it."""
    solver = OmegaConf.select(config, "solver.hierarchy") or config.solver
    if not OmegaConf.is_dict(solver) or solver.get("_target_") not in LOOSENING_SOLVERS:
        return
    regional = solver.get("regional")
    if not OmegaConf.is_dict(regional) or regional.get("w", 1) == 1:  # a w of 1 is never raised
        return
    is_w_given = _is_given(config, "w") if _text(regional, "w") == "${w}" else True
    if is_w_given and not (_is_given(solver, "loosen") or _is_given(config.solver, "loosen")):
        with open_dict(solver):
            solver.loosen = False


def _is_given(node: DictConfig, key: str) -> bool:
    return node.get(key) is not None and not _text(node, key).startswith(_DEFAULT)


def _text(node: DictConfig, key: str) -> str:
    """The value as it is written, with any interpolation unresolved."""
    return str(dict(node.items_ex(resolve=False, keys=[key]))[key])
