"""PDF reports. Python says what stands in one, as `blocks`; report.typ says how it looks."""
