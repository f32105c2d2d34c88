"""The ways a solve ends without a plan. Each message is one line, fit to show to a dispatcher."""


class SolverError(Exception):
    """A known reason for having no plan."""


class ProblemError(SolverError):
    """The problem is malformed or past a limit. The message names the field."""


class CannotPlanError(SolverError):
    """The problem is well formed, but this method has no plan for it."""


class StoppedError(SolverError):
    """The caller asked to stop before there was any plan."""


class InvalidPlanError(Exception):
    """A plan failed the check. This is a fault in Tankroute, never in the input."""
