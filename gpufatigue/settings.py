"""How an analysis is run."""

from dataclasses import dataclass

from .errors import InputError, choose, require_positive

CHOICES = {
    "search": ("bounded", "exhaustive"),
    "shear": ("circle", "chord", "hull"),
    "precision": ("float32", "float64"),
    "strain": ("auto", "elastic"),
    "plasticity": ("none", "neuber", "esed"),
    "counting": ("none", "rainflow"),
    "miner": ("original", "elementary", "haibach"),
}


@dataclass(frozen=True)
class Settings:
    """The options of :func:`gpufatigue.analyse` that change the numbers."""

    step: float = 3.0
    search: str = "bounded"
    shear: str = "circle"
    precision: str = "float32"
    strain: str = "auto"
    design_life: float | None = None
    runout_cycles: float = 1e15
    probabilities: tuple[float, ...] = ()
    counting: str = "none"
    miner: str = "elementary"
    gate: float = 0.0
    block_km: float | None = None
    block_hours: float | None = None
    miner_sum: float = 1.0
    plasticity: str = "none"

    def __post_init__(self) -> None:
        for name, known in CHOICES.items():
            object.__setattr__(self, name, choose(name, getattr(self, name), known))
        require_positive(step=self.step, design_life=self.design_life, runout_cycles=self.runout_cycles)
        require_positive(block_km=self.block_km, block_hours=self.block_hours, miner_sum=self.miner_sum)
        if not 0.05 <= self.step <= 90:
            raise InputError(f"step is {self.step}: give an angle from 0.05 to 90 degrees.")
        if not 0 <= self.gate < 1:
            raise InputError(f"gate is {self.gate}: give a share of the largest amplitude, from 0 to under 1.")
        if self.gate and self.counting == "none":
            raise InputError("gate drops small cycles, so it needs counting='rainflow'.")
        if not all(0 < probability < 1 for probability in self.probabilities):
            raise InputError(f"probabilities are {self.probabilities}: give each between 0 and 1, not in per cent.")

    @property
    def counts_cycles(self) -> bool:
        return self.counting == "rainflow"

    @property
    def corrects_for_plasticity(self) -> bool:
        return self.plasticity != "none"
