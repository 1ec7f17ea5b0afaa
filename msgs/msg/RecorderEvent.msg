# In a flight recorder file: something that the node did between two of its inputs.
# With these in their place, a replay repeats the flight's decisions.

uint8 TICK=0   # It ticked.
uint8 RESET=1  # It was told to start again.
uint8 TUNE=2   # alpha, beta or policy changed.
uint8 GAP=3    # The disk was too slow, and records are missing before this one.

uint8 kind
uint32 alpha   # For TUNE.
uint32 beta    # For TUNE.
string policy  # For TUNE.
uint64 lost    # For GAP: the number of missing records.
