"""The forms of a run's steps. Each shows a draft and gives back the edited one."""
