package node

import (
	"fmt"

	"github.com/sensorselector/sensor-selector/internal/blackbox"
	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/msgs"
)

// serve offers the operator's services and the six of the parameters.
func (l *live) serve() {
	l.note(ros.Serve(l.ros, resetService, ros.DefaultQoS, func(*msgs.TriggerRequest) *msgs.TriggerResponse {
		l.reset()
		return &msgs.TriggerResponse{Success: true, Message: "the estimate, the origin and all failures are forgotten"}
	}))
	l.note(ros.Serve(l.ros, vouchService, ros.DefaultQoS, l.vouch))
	l.note(ros.Serve(l.ros, readyService, ros.DefaultQoS, l.ready))

	l.parameterEvents = l.publisher(parameterEvents, &msgs.ParameterEvent{}, ros.ParametersQoS)
	l.note(l.ros.ServeParameters(l.config.parameters, l.parametersChanged))
	l.announce(l.config.parameters.Declared())
}

func (l *live) reset() {
	l.recorder.WriteEvent(l.now(), &msgs.RecorderEvent{Kind: msgs.RecorderEventReset})
	l.core.Reset()
	l.flight.earlier, l.earlyReports = nil, nil
}

func (l *live) vouch(*msgs.TriggerRequest) *msgs.TriggerResponse {
	if err := l.core.scheduler.Vouch(); err != nil {
		return &msgs.TriggerResponse{Message: err.Error()}
	}
	l.recorder.WriteMessage(l.config.resolve(vouchTopic), l.now(), &blackbox.Vouch{})

	at := l.core.outlook.estimate.Position
	words := fmt.Sprintf("taking the operator's word that the vehicle is at %.1f m east, %.1f m north and %.1f m up; "+
		"all doubt ends, and if that is wrong, so is the protection level", at.X, at.Y, at.Z)
	l.log.Warn(words)
	return &msgs.TriggerResponse{Success: true, Message: words}
}

func (l *live) announce(event *msgs.ParameterEvent) {
	if event != nil && l.parameterEvents != nil {
		event.Stamp, event.Node = msgs.NewTime(l.now()), l.config.Name
		l.send(l.parameterEvents, event)
	}
}

func (l *live) parametersChanged(event *msgs.ParameterEvent) {
	l.retune()
	l.rebudget()
	l.announce(event)
}

// retune passes alpha, beta and policy on to the scheduler if they have changed.
func (l *live) retune() {
	tuning := l.config.tuning()
	if tuning == l.tuning || !l.begun {
		return
	}
	if err := l.core.Tune(tuning); err != nil {
		l.log.Error("keeping the old parameters: " + err.Error())
		return
	}

	l.tuning = tuning
	l.saveFlight()
	l.recorder.WriteEvent(l.now(), tuneEvent(tuning))
	l.log.Info(fmt.Sprintf("now alpha is %d, beta is %d and the policy is %v", tuning.Alpha, tuning.Beta, tuning.Policy))
	for _, warning := range l.config.tuningDoubts() {
		l.log.Warn(warning)
	}
}

// rebudget is retune for the power budget and the protection limits.
func (l *live) rebudget() {
	budget := l.config.Scheduler.Budget
	if budget == l.budget || !l.begun {
		return
	}
	if err := l.core.SetBudget(budget); err != nil {
		l.log.Error("keeping the old parameters: " + err.Error())
		return
	}

	l.budget = budget
	l.saveFlight()
	l.recorder.WriteMessage(l.config.resolve(budgetTopic), l.now(), (*blackbox.Budget)(&budget))
	l.log.Info("now selecting for " + describeBudget(budget))
	for _, warning := range l.config.budgetDoubts() {
		l.log.Warn(warning)
	}
}
