"""Frames in, frames out. No I/O, no asyncio, no dialects."""
