package node

import (
	"slices"
	"time"

	"github.com/sensorselector/sensor-selector/internal/autopilot"
	"github.com/sensorselector/sensor-selector/internal/autopilot/catalog"
	"github.com/sensorselector/sensor-selector/internal/ros/param"
	"github.com/sensorselector/sensor-selector/msgs"
)

// defineMessage defines a parameter that says whether a topic carries a standard message or an autopilot's own.
// The default is the first, or what an autopilot sends under that name. It returns the standard one that was
// chosen, or else nil.
func (c *Config) defineMessage(key, topic string, role autopilot.Role, standard ...msgs.Message) msgs.Message {
	var choices []string
	for _, message := range standard {
		if !slices.Contains(choices, message.TypeName()) {
			choices = append(choices, message.TypeName())
		}
	}
	usual := choices[0]
	for _, format := range catalog.Formats {
		if format.Role != role {
			continue
		}
		choices = append(choices, format.TypeName())
		if format.IsUsualOn(topic) {
			usual = format.TypeName()
		}
	}

	var chosen string
	c.parameters.String(&chosen, key, usual,
		"The type of its messages. On a topic that an autopilot or a UWB driver names, the default is theirs.",
		param.OneOf(choices...))

	format := catalog.OfType(chosen)
	if format != nil && format.Role != role {
		format = nil // A standard type, which an autopilot uses for something else.
	}
	if other, shared := c.formats[topic]; shared && other != format && topic != "" {
		c.parameters.Reject(key, "must be the same for all that share %s", topic)
	}
	c.formats[topic] = format

	if index := slices.IndexFunc(standard, func(m msgs.Message) bool { return m.TypeName() == chosen }); index >= 0 {
		return standard[index]
	}
	return nil
}

func (d sensorDefinition) defineMessage(role autopilot.Role, standard ...msgs.Message) msgs.Message {
	return d.Config.defineMessage(d.key("message"), d.face.Topic, role, standard...)
}

// translated returns a handler of a format's messages, which passes on the standard ones of one type.
func translated[P msgs.Message](format *autopilot.Format, handle func(P, time.Duration)) handler {
	views := format.Views()
	view := views[slices.IndexFunc(views, func(v autopilot.View) bool {
		_, wanted := v.Message.(P)
		return wanted
	})]
	return func(native msgs.Message, now time.Duration) {
		if view.Fill(native) {
			handle(view.Message.(P), now)
		}
	}
}
