"""Is this port right? `run.py` asks and judges, and `reports.py` tells. Each folder has one job.

They import one another only in the order scenes, protocol, operations, cases, ports, failures.
"""
