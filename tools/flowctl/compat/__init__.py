"""Keeps the names of the releases working on a PC. `moved` lists them.

Only the two importers call this package: Python's, through `install`, and `binary32.Runtime`, which
loads the firmware of a simulated device. The project's own code uses today's names.
"""

import functools
import importlib
import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from types import CodeType, FunctionType, ModuleType
from typing import Any

from flowctl.compat import moved, ticks

Load = Callable[[str], Any]


def install() -> None:
    """Let `import` find the old names, in the modules that are already loaded too."""
    sys.meta_path.insert(0, _Finder())
    for name in [name for name in sys.modules if _has_old_names(name)]:
        add_old_names(sys.modules[name], importlib.import_module)


def current(name: str) -> str:
    """Today's name of a module. The modules of a package move with it."""
    if name in moved.MODULES:
        return moved.MODULES[name]
    package, dot, leaf = name.rpartition(".")
    return current(package) + dot + leaf if package else name


def add_old_names(module: ModuleType, load: Load) -> None:
    """Give them to a module that has just run. `load` imports others as this one was imported."""
    own = vars(module)
    elsewhere = _moved_out_of(module.__name__)
    for old, new in moved.NAMES.get(module.__name__, {}).items():
        owner, _, member = old.rpartition(".")
        if not owner:
            elsewhere[old] = new if ":" in new else f"{module.__name__}:{new}"
        elif owner in own:  # linked firmware has other names
            setattr(own[owner], member, _Member(new, load))
    if elsewhere:
        own["__getattr__"] = functools.partial(_look_up, module.__name__, elsewhere, load)
    if arguments := moved.ARGUMENTS.get(module.__name__):
        _accept_old_arguments(module, module.__name__, arguments)


def _moved_out_of(package: str) -> dict[str, str]:
    split = {old.rpartition("."): new for old, new in moved.MODULES.items()}
    return {leaf: new for (parent, _, leaf), new in split.items() if current(parent) == package}


def _has_old_names(name: str) -> bool:
    return name in moved.NAMES or name in moved.ARGUMENTS or bool(_moved_out_of(name))


def _resolve(target: str, load: Load) -> Any:
    module, _, name = target.partition(":")
    return attrgetter(name)(load(module)) if name else load(module)


def _look_up(module: str, targets: Mapping[str, str], load: Load, name: str) -> Any:
    if name == "__all__":  # `import *` asks for it, and would otherwise miss the old names
        own = (each for each in vars(load(module)) if not each.startswith("_"))
        return [*own, *(each for each in targets if each in moved.NAMES.get(module, ()))]
    if name not in targets:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return _resolve(targets[name], load)


class _Member:
    """An old method or attribute of a class, which reads and writes the new one."""

    def __init__(self, target: str, load: Load) -> None:
        self._target, self._load = target, load

    def __get__(self, instance: Any, owner: type) -> Any:
        if ":" in self._target:
            return _resolve(self._target, self._load).__get__(instance, owner)
        if instance is None:
            return getattr(owner, self._target, self)
        return attrgetter(self._target)(instance)

    def __set__(self, instance: Any, value: Any) -> None:
        setattr(*self._place(instance), value)

    def __delete__(self, instance: Any) -> None:
        delattr(*self._place(instance))

    def _place(self, instance: Any) -> tuple[Any, str]:
        path, _, name = self._target.rpartition(".")
        return attrgetter(path)(instance) if path else instance, name


def _accept_old_arguments(owner: Any, module: str, arguments: Mapping[str, str]) -> None:
    for name, value in list(vars(owner).items()):
        public = name == "__init__" or not name.startswith("_")
        if not (public and isinstance(value, type | FunctionType) and value.__module__ == module):
            continue
        if isinstance(value, type):
            _accept_old_arguments(value, module, arguments)
        else:
            taken = inspect.signature(value).parameters
            if renamed := {old: new for old, new in arguments.items() if new in taken}:
                setattr(owner, name, _with_old_arguments(value, renamed))


def _with_old_arguments(function: Callable[..., Any], renamed: Mapping[str, str]) -> Any:
    @functools.wraps(function)
    def call(*args: Any, **named: Any) -> Any:
        return function(*args, **{renamed.get(name, name): named[name] for name in named})

    vars(call)["old_arguments"] = renamed
    return call


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(("flowctl", "flowcomputer")):
            return None
        if current(name) != name:
            return ModuleSpec(name, _Alias())  # type: ignore[arg-type]
        wanted = _has_old_names(name) or name in moved.NEED_TICKS
        spec = PathFinder.find_spec(name, path) if wanted else None
        if spec:
            spec.loader = _Extending(spec.loader)  # type: ignore[assignment]
        return spec


class _Alias:
    """Loads an old module as the very same object as the new one."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        run = f"import runpy; runpy.run_module({current(name)!r}, None, '__main__', True)"
        return compile(run, name, "exec")

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(current(module.__name__))


class _Extending:
    """A module's own loader, followed by `add_old_names`."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in moved.NEED_TICKS:
            vars(module)["__builtins__"] = ticks.BUILTINS
        self._loader.exec_module(module)
        add_old_names(module, importlib.import_module)
