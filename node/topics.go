package node

// The names that no parameter changes. Remapping does.
const (
	selectionTopic   = "~/selection"
	integrityTopic   = "~/integrity"
	termsTopic       = "~/integrity_terms"
	odometryTopic    = "~/odometry"
	markersTopic     = "~/markers"
	enableTopics     = "~/enable/" // And the name of a sensor, a camera or a radio.
	failuresTopic    = "~/failures"
	resetService     = "~/reset"
	vouchService     = "~/vouch"
	readyService     = "~/ready"
	eventsTopic      = "~/events"   // Only in a flight recorder's file.
	startUpTopic     = "~/start_up" // Likewise.
	budgetTopic      = "~/budget"   // Likewise.
	vouchTopic       = "~/vouch"    // Likewise.
	clockTopic       = "/clock"
	tfTopic          = "/tf"
	diagnosticsTopic = "/diagnostics"
	parameterEvents  = "/parameter_events"
)
