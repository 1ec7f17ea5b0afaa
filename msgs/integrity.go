package msgs

// Integrity is how far off the estimate of one tick may be. msg/Integrity.msg documents its fields.
type Integrity struct {
	Header      Header
	Horizontal  Protection
	Vertical    Protection
	Risk        float64
	Suspects    []string
	Power       float64 // [W]
	PowerBudget float64 // [W]
}

// TypeName implements [Message].
func (*Integrity) TypeName() string { return "sensor_selector/msg/Integrity" }

// Protection is the integrity of the position in one plane. msg/Protection.msg documents its fields.
type Protection struct {
	Available    bool
	Level        float64 // [m]
	Unchecked    []string
	Disagreement float64 // [m]
	Limit        float64 // [m]
	OutOfReach   bool
}

// TypeName implements [Message].
func (*Protection) TypeName() string { return "sensor_selector/msg/Protection" }

// IntegrityTerms is what the protection levels of one tick are made of. msg/IntegrityTerms.msg documents its fields.
type IntegrityTerms struct {
	Header     Header
	Horizontal ProtectionTerms
	Vertical   ProtectionTerms
}

// TypeName implements [Message].
func (*IntegrityTerms) TypeName() string { return "sensor_selector/msg/IntegrityTerms" }

// ProtectionTerms are the terms of the level in one plane. msg/ProtectionTerms.msg documents its fields.
type ProtectionTerms struct {
	Terms     []ProtectionTerm
	LimitedBy string
	Remedy    string
}

// TypeName implements [Message].
func (*ProtectionTerms) TypeName() string { return "sensor_selector/msg/ProtectionTerms" }

// ProtectionTerm is how far off the estimate may be if one cause is the liar. msg/ProtectionTerm.msg documents its fields.
type ProtectionTerm struct {
	Cause      string
	Available  bool
	Level      float64 // [m]
	Separation float64 // [m]
	Sigma      float64 // [m]
}

// TypeName implements [Message].
func (*ProtectionTerm) TypeName() string { return "sensor_selector/msg/ProtectionTerm" }
