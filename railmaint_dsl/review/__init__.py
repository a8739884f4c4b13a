"""What a reviewer asks: what changed, how a number came about, and whether outputs still hold."""
