package ros

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/sensorselector/sensor-selector/internal/ros/cdr"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/internal/ros/rosargs"
	"github.com/sensorselector/sensor-selector/msgs"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newTestNode(t *testing.T, bus *dds.Bus, config Config) *Node {
	if config.Names.Node == "" {
		config.Names = Names{Node: "node", Namespace: "/uav"}
	}
	node := must(NewNode(bus.Join(), config))
	t.Cleanup(func() { check(t, node.Close()) })
	return node
}

// drain runs the handlers of what has arrived.
func drain(t *testing.T, node *Node) { check(t, node.SpinOnce(t.Context(), time.Now())) }

func TestNamesResolveAsInRCL(t *testing.T) {
	args := must(rosargs.Parse(strings.Fields("--ros-args -r __node:=sel -r __ns:=/uav1 -r gps0/fix:=/mavros/fix " +
		"-r /mavros/fix:=/twice -r ~/odometry:=odom -r rosservice://~/reset:=again -r rostopic://both:=topic")))
	names := NamesFromArgs(&args, "default")

	for name, want := range map[string][2]string{ // As a topic, and as a service.
		"imu/data":       {"/uav1/imu/data", "/uav1/imu/data"},
		"/clock":         {"/clock", "/clock"},
		"~":              {"/uav1/sel", "/uav1/sel"},
		"{node}/x":       {"/uav1/sel/x", "/uav1/sel/x"},
		"gps0/fix":       {"/mavros/fix", "/mavros/fix"},
		"/uav1/gps0/fix": {"/mavros/fix", "/mavros/fix"},
		"~/odometry":     {"/uav1/odom", "/uav1/odom"},
		"~/reset":        {"/uav1/sel/reset", "/uav1/again"},
		"both":           {"/uav1/topic", "/uav1/both"},
	} {
		if got := [2]string{must(names.Topic(name)), must(names.Service(name))}; got != want {
			t.Errorf("%s resolves to %q, want %q", name, got, want)
		}
	}

	if got := must(Names{Node: "sel", Namespace: "/"}.Topic("~/x")); got != "/sel/x" {
		t.Errorf("in the root namespace: %s", got)
	}
	for _, bad := range []string{"", "/", "a//b", "a/", "0gps", "a b", "~x", "a/~", "é", strings.Repeat("a", 250)} {
		if got, err := names.Topic(bad); err == nil {
			t.Errorf("%q was accepted as %q", bad, got)
		}
	}
}

func TestABadNodeNameClosesTheTransport(t *testing.T) {
	for _, names := range []Names{{}, {Node: "a/b"}, {Node: "a-b"}, {Node: "a", Namespace: "relative"}} {
		transport := new(dds.Bus).Join()
		if _, err := NewNode(transport, Config{Names: names}); err == nil {
			t.Fatalf("%+v was accepted", names)
		}
		if _, err := transport.NewWriter(dds.Topic{}); !errors.Is(err, dds.ErrClosed) {
			t.Errorf("%+v left the transport open", names)
		}
	}
}

func graphOf[B gidBytes](t *testing.T, distro Distro) (announced participantEntities[B], userData string) {
	bus := &dds.Bus{}
	node := newTestNode(t, bus, Config{Environment: Environment{Distro: distro}, NoRosout: true})
	publisher := must(node.Advertise("~/enable", &msgs.Bool{}, LatchedQoS))
	subscription := must(Subscribe(node, "fix", SensorQoS, func(*msgs.NavSatFix) {}))

	observer := bus.Join()
	const graphType = "rmw_dds_common::msg::dds_::ParticipantEntitiesInfo_"
	topic := dds.Topic{Name: "ros_discovery_info", Type: graphType, QoS: LatchedQoS}
	must(observer.NewReader(topic, func(s dds.Sample) { check(t, cdr.Unmarshal(s.Data, &announced)) }))

	want := participantEntities[B]{newGid[B](node.transport.GUID()), []nodeEntities[B]{{
		"/uav", "node", []gid[B]{newGid[B](subscription.endpoint.GUID())}, []gid[B]{newGid[B](publisher.endpoint.GUID())},
	}}}
	if diff := cmp.Diff(want, announced); diff != "" {
		t.Errorf("distro %d: %s", distro, diff)
	}

	remotes := observer.Discovered()
	enable := remotes[slices.IndexFunc(remotes, func(r dds.Remote) bool { return r.Name == "rt/uav/node/enable" })]
	return announced, enable.UserData
}

func TestTheGraphSuitsTheDistribution(t *testing.T) {
	const hash = "typehash=RIHS01_feb91e995ff9ebd09c0cb3d2aed18b11077585839fb5db80193b62d74528f6c9;"
	if _, userData := graphOf[[16]byte](t, Jazzy); userData != hash {
		t.Errorf("Jazzy: %q", userData)
	}
	if _, userData := graphOf[[24]byte](t, Humble); userData != "" {
		t.Errorf("Humble: %q", userData)
	}

	announced, userData := graphOf[[24]byte](t, UnknownDistro)
	var seenByJazzy participantEntities[[16]byte]
	check(t, cdr.Unmarshal(cdr.Append(nil, &announced), &seenByJazzy))
	if userData != hash || len(seenByJazzy.NodeEntitiesInfoSeq) > 0 {
		t.Errorf("unknown: %q, and Jazzy sees %+v", userData, seenByJazzy)
	}
}

func TestAFloodDropsOnlyItsOwnMessages(t *testing.T) {
	node := newTestNode(t, &dds.Bus{}, Config{})
	var heard []string
	hear := func(m *msgs.String) { heard = append(heard, m.Data) }
	flooded, quiet := must(Subscribe(node, "flood", SensorQoS, hear)), must(Subscribe(node, "quiet", SensorQoS, hear))
	flood := must(node.Advertise("flood", &msgs.String{}, SensorQoS))

	for i := range maxWaitingMessages + 5 {
		check(t, flood.Publish(&msgs.String{Data: fmt.Sprint(i)}))
	}
	check(t, must(node.Advertise("quiet", &msgs.String{}, SensorQoS)).Publish(&msgs.String{Data: "quiet"}))
	drain(t, node)
	check(t, flood.Publish(&msgs.String{Data: strings.Repeat("x", maxWaitingBytes)}))
	check(t, flood.Publish(&msgs.String{Data: "later"}))
	drain(t, node)

	if got, want := heard[maxWaitingMessages-1:], []string{"2047", "quiet", "later"}; !slices.Equal(got, want) {
		t.Errorf("the last messages were %.20q, want %q", got, want)
	}
	if flooded.Dropped() != 6 || quiet.Dropped() != 0 || node.Dropped() != 6 {
		t.Errorf("dropped %d and %d, %d in all", flooded.Dropped(), quiet.Dropped(), node.Dropped())
	}
}

func TestMalformedMessagesAreCountedAndLoggedOnce(t *testing.T) {
	var console strings.Builder
	node := newTestNode(t, &dds.Bus{}, Config{Console: &console})
	subscription := must(Subscribe(node, "fix", SensorQoS, func(*msgs.NavSatFix) { t.Error("the handler ran") }))
	publisher := must(node.Advertise("fix", &msgs.NavSatFix{}, SensorQoS))
	for range 3 {
		check(t, publisher.Publish(&msgs.Bool{}))
	}
	drain(t, node)
	check(t, node.Close())

	if subscription.Dropped() != 3 || strings.Count(console.String(), "topic=/uav/fix") != 1 {
		t.Errorf("dropped %d, and logged %q", subscription.Dropped(), console.String())
	}
}

func TestSpinEndsAtItsDeadlineOrWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		node := newTestNode(t, &dds.Bus{}, Config{})
		start := time.Now()
		for _, wait := range []time.Duration{time.Second, time.Second, 3 * time.Second} {
			check(t, node.Spin(t.Context(), start.Add(wait)))
			if got := time.Since(start); got != wait {
				t.Errorf("an idle spin ended after %v, want %v", got, wait)
			}
		}

		// Each message causes the next, so the queue is never empty.
		publisher := must(node.Advertise("loop", &msgs.Bool{}, SensorQoS))
		must(Subscribe(node, "loop", SensorQoS, func(m *msgs.Bool) {
			time.Sleep(time.Millisecond)
			check(t, publisher.Publish(m))
		}))
		check(t, publisher.Publish(&msgs.Bool{}))
		check(t, node.Spin(t.Context(), start.Add(4*time.Second)))

		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		err := node.Spin(ctx, time.Time{})
		if took := time.Since(start).Round(time.Second); !errors.Is(err, context.DeadlineExceeded) || took != 5*time.Second {
			t.Errorf("busy spins ended with %v after %v", err, took)
		}
	})
}

func TestAMessageCrossesTheNodeWithoutAllocating(t *testing.T) {
	node, heard := newTestNode(t, &dds.Bus{}, Config{}), 0
	must(Subscribe(node, "fix", SensorQoS, func(*msgs.NavSatFix) { heard++ }))
	publisher, fix := must(node.Advertise("fix", &msgs.NavSatFix{}, SensorQoS)), &msgs.NavSatFix{}

	allocations := testing.AllocsPerRun(99, func() {
		if errors.Join(publisher.Publish(fix), node.SpinOnce(t.Context(), time.Time{})) != nil {
			t.FailNow()
		}
	})
	if allocations > 0 || heard != 100 {
		t.Errorf("%v allocations for each of %d messages", allocations, heard)
	}
}

func TestAPublisherExplainsSubscribersThatItCannotServe(t *testing.T) {
	bus := &dds.Bus{}
	publisher := must(newTestNode(t, bus, Config{}).Advertise("x", &msgs.Bool{}, DefaultQoS))
	for _, qos := range []dds.QoS{SensorQoS, LatchedQoS, LatchedQoS} {
		must(Subscribe(newTestNode(t, bus, Config{}), "x", qos, func(*msgs.Bool) {}))
	}

	want := []string{"/uav/x is published volatile but subscribed transient-local"}
	if got := publisher.Mismatches(); !slices.Equal(got, want) || publisher.Matched() != 1 {
		t.Errorf("%d matches, and %q", publisher.Matched(), got)
	}
}
