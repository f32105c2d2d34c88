"""The paper's whole problem as one MILP (its section 3.1, eq. 1–9), with free compartments."""

import math

import pyomo.environ as pyo

from planning.solver.backends.milp import solve_milp
from planning.solver.model.run import Run


def least_cost(problem):
    """For metered tankers of one depot, one trip each, on a day with no windows."""
    orders, tankers = problem.orders, problem.tankers
    (depot,) = problem.depots
    site = {depot: depot, **{j: order.station for j, order in orders.items()}}
    km = {(i, j): problem.travel.leg(site[i], site[j])[0] for i in site for j in site if i != j}
    holds = [
        (k, c, p)
        for k in tankers
        for c in range(len(tankers[k].compartments))
        for p in problem.products
    ]

    m = pyo.ConcreteModel()
    m.drives = pyo.Var(list(km), list(tankers), domain=pyo.Binary)
    m.carries = pyo.Var(holds, domain=pyo.Binary)
    m.place = pyo.Var(list(orders), bounds=(1, len(orders)))
    m.rows = pyo.ConstraintList()
    visits = {(j, k): sum(m.drives[:, j, k]) for j in site for k in tankers}
    length = {k: sum(km[arc] * m.drives[*arc, k] for arc in km) for k in tankers}
    m.cost = pyo.Objective(  # eq. 1, with the tankers' own cost
        expr=sum(
            t.km_cost * length[k] + (t.fixed_cost + t.trip_cost) * visits[depot, k]
            for k, t in tankers.items()
        )
    )
    for j in orders:
        m.rows.add(sum(visits[j, k] for k in tankers) == 1)  # eq. 5, 6
    for i, j in km:
        if depot not in (i, j):  # eq. 4, in Miller, Tucker and Zemlin's form
            m.rows.add(m.place[i] + 1 <= m.place[j] + len(orders) * (1 - sum(m.drives[i, j, :])))
    for k, tanker in tankers.items():
        for j in site:
            m.rows.add(visits[j, k] <= (1 if j == depot else visits[depot, k]))  # eq. 2
            m.rows.add(visits[j, k] == sum(m.drives[j, :, k]))  # eq. 3
        for c in range(len(tanker.compartments)):
            m.rows.add(sum(m.carries[k, c, :]) <= visits[depot, k])
        for p in problem.products:  # eq. 7
            room = sum(
                each.litres * m.carries[k, c, p] for c, each in enumerate(tanker.compartments)
            )
            m.rows.add(sum(o.litres.get(p, 0) * visits[j, k] for j, o in orders.items()) <= room)
        if math.isfinite(tanker.max_trip_km):
            m.rows.add(length[k] <= tanker.max_trip_km)  # eq. 8
    outcome = solve_milp(m, Run())
    assert outcome.optimal
    return outcome.objective
