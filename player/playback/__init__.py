"""The player: its programme, the mix, the feeder and the device. It knows no screen."""
