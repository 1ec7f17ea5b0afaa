# Reports that sensors failed, or that they work again.

std_msgs/Header header  # The stamp is the time that the report concerns. Zero means now.
string[] sensors        # Names of sensors or of failure groups.
float64 duration        # [s] 0 removes them for that one tick. .inf keeps them out until cleared.
bool clear              # Ends their reported failures. The duration is then ignored.
string reason           # Optional words for the diagnostics and the log.
