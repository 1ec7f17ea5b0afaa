package blackbox

// Vouch is an operator's word that the position was right. It is only in recordings, never on the wire.
type Vouch struct{}

// TypeName implements [msgs.Message].
func (*Vouch) TypeName() string { return "sensor_selector/msg/Vouch" }
