"""Bytes from a serial port in; SpO2 and pulse out."""
