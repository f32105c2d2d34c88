"""A study of either kind as its pages, its workbook and the API read it."""

from dataclasses import dataclass
from functools import cached_property

from reports.models.studies import Study, StudyKind
from reports.studies.changes import describe
from reports.studies.comparison.days import Comparison, compare
from reports.studies.comparison.remarks import Remark, remarks_on
from reports.studies.fleet.ranking import Ranking, ranking_of
from reports.studies.progress import Progress, progress_of


@dataclass(frozen=True)
class Summary:
    """Each part is read when it is first wanted."""

    study: Study

    @property
    def is_fleet(self) -> bool:
        return self.study.kind == StudyKind.FLEET

    @property
    def changes(self) -> list[str]:
        return [describe(change) for change in self.study.changes]

    @property
    def title(self) -> str:
        return self.study.name or "; ".join(self.changes) or "The best fleet"

    @property
    def depot_names(self) -> str:
        return ", ".join(depot.label for depot in self.study.depots.all())

    @cached_property
    def progress(self) -> Progress:
        return progress_of(self.study)

    @cached_property
    def comparison(self) -> Comparison | None:
        return None if self.is_fleet else compare(self.study)

    @cached_property
    def ranking(self) -> Ranking | None:
        return ranking_of(self.study) if self.is_fleet else None

    @cached_property
    def remarks(self) -> list[Remark]:
        return remarks_on(self.study)

    @property
    def has_results(self) -> bool:
        return bool(self.ranking.survey if self.ranking else self.comparison)

    @property
    def verdict(self) -> str | None:
        if self.ranking:
            return self.ranking.verdict.sentence if self.has_results else None
        return self.comparison.verdict if self.comparison else None
