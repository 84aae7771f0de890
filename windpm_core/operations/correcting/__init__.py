"""Making a season's plan hold up in the simulator.

The search values each job alone, and so cannot see that one delay pushes back the rest.
"""
