"""Forecasting from recorded demand."""
