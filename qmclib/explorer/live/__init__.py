"""The live figure: one component that stays mounted, and draws the frames that Python sends."""
