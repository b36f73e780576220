"""A FAROW case in YAML."""

from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import Field

from rotorlife.config.base import Section
from rotorlife.config.loader import read_document, validate
from rotorlife.config.quantity import DistributionConfig, Quantity
from rotorlife.errors import InputError

if TYPE_CHECKING:
    from rotorlife.fatigue.farow import Case


class LifetimeConfig(Section):
    """The target lives, in years, for the table of pf against life."""

    min: float = Field(description="The first target life.")
    max: float = Field(description="The last target life.")
    step: float = Field(description="The step between them.")


class FarowConfig(Section):
    """The five blocks of the 1994 format, as keys."""

    title: str | None = Field(None, description="Echoed in the output.")
    parameters: dict[str, Quantity] = Field(description="All 18 keywords, each a number or a distribution.")
    correlation: list[tuple[str, str, float]] = Field(
        [], description="Correlated pairs, each as [KEYWORD, KEYWORD, coefficient]."
    )
    lifetime: LifetimeConfig | None = Field(None, description="Adds pf against target life.")
    relax: float = Field(0.0, ge=0, le=1, description="Larger values shorten FORM's steps.")
    nsim: int = Field(0, ge=0, description="Adds crude Monte Carlo, until this many failures.")
    seed: int = Field(1, ge=0, description="Seed of all the sampling.")
    sensitivity: bool = Field(True, description="Adds the sensitivities to means and spreads.")


def load_case(path: str | Path) -> "Case":
    """The case in a YAML file."""
    from rotorlife.fatigue.farow import case

    document = read_document(path)
    config = validate(document, FarowConfig)
    lines = {tuple(key.strip().lower() for key in keys): line for keys, line in document.lines.items()}

    def locate(*keys: str) -> str:
        line = lines.get(tuple(key.strip().lower() for key in keys))
        return f"{path}, line {line}" if line else str(path)

    parameters: dict[str, case.Parameter] = {}
    correlations = []
    try:
        for word, quantity in config.parameters.items():
            where = locate("parameters", word)
            keyword = case.keyword_of(word)
            if keyword in parameters:
                raise InputError(f"{keyword} is given twice. Keep one.")
            if isinstance(quantity, DistributionConfig):
                parameters[keyword] = case.Parameter(quantity.distribution, quantity.coefficients(), where)
            else:
                parameters[keyword] = case.Parameter("constant", {"value": quantity}, where)
        for index, (first, second, value) in enumerate(config.correlation):
            where = locate("correlation", str(index))
            correlations.append(
                case.Correlated(case.keyword_of(first), case.keyword_of(second), value, where)
            )
        where, span = locate("lifetime"), config.lifetime
        lives = case.life_range(span.min, span.max, span.step) if span else ()
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    case.require_all(parameters, f"{locate('parameters')}: parameters")
    settings = config.model_dump(include={"relax", "nsim", "seed", "sensitivity"})
    return case.Case(str(path), parameters, tuple(correlations), lives, title=config.title or "", **settings)
