"""DeltaP, PRB tags and the reasons behind them."""
