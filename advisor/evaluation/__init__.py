"""Run candidates through scenarios and recommend one."""
