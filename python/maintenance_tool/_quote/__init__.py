"""The main job: from a study to its plans, their costs and a price. It decides, and words nothing.

    Study -> Plan -> Ledger -> PlanCost -> Contract

`_analyses.quote` reads the study before that, and words the answer after it.
"""
