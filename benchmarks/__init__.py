"""Speed and calibration figures. `python -m benchmarks` runs them all."""
