"""What every layer may use: errors, text, safe writes and threads. It knows no music."""
