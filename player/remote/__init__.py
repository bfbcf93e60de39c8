"""Driving a running player from outside: `hookline ctl` and MPRIS."""
