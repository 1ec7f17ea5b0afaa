# The decision of one tick. It holds from header.stamp until the next tick.

std_msgs/Header header
uint64 tick                  # Counts from 1, and starts again after a reset.
uint64 resets                # Grows whenever the estimate jumps or starts afresh, so that a controller can tell.

string policy                # resilient, greedy, random or exact.
uint32 alpha                 # The most sensors that may run.
uint32 beta                  # The number of failures to survive.

string[] active              # The sensors to run.
string[] bait                # The part of active that Algorithm 1 expects to lose.
string[] probing             # The part of active that runs only to be checked, and is not fused.
string[] removed             # The sensors that were active during the previous tick and failed.
string[] failed              # All sensors that are out now, by report or by detection.
bool short_of_sensors        # Fewer than alpha sensors are usable, so all of them run.

# A cost is trace(Theta * Sigma): what the estimation error adds to the LQG cost of one tick.
float64 expected_cost        # If no active sensor fails.
float64 worst_cost           # If worst_removal fails.
string[] worst_removal       # The most harmful beta failures among active.
bool worst_cost_is_estimate  # There were too many removals to try them all, so worse ones may exist.
float64 lower_bound          # No choice of alpha sensors has a lower worst_cost in this tick.

float64 decision_time        # [s] Computing time of this tick.
