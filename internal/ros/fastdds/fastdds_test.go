//go:build cgo

package fastdds_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/dds"
	"github.com/sensorselector/sensor-selector/internal/ros/fastdds"
	"github.com/sensorselector/sensor-selector/msgs"
)

const patience = 30 * time.Second

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// must is for set-up that only a broken machine fails.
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

func newDomain(t testing.TB) *ros.PrivateDomain {
	domain := must(ros.NewPrivateDomain())
	domain.Environment.Distro = ros.Jazzy
	t.Cleanup(func() { check(t, domain.Close()) })
	return domain
}

func newNode(t testing.TB, env ros.Environment, name string) *ros.Node {
	node := must(ros.NewNode(must(fastdds.Open(env.Network)), ros.Config{
		Names: ros.Names{Node: name}, Environment: env, Console: t.Output(),
	}))
	t.Cleanup(func() { check(t, node.Close()) })
	return node
}

func spinUntil(t testing.TB, node *ros.Node, what string, done func() bool) {
	t.Helper()
	for start := time.Now(); !done(); {
		if time.Since(start) > patience {
			t.Fatalf("gave up waiting for %s", what)
		}
		check(t, node.SpinOnce(t.Context(), time.Now().Add(5*time.Millisecond)))
	}
}

func spinInBackground(t testing.TB, node *ros.Node) {
	done := make(chan error)
	go func() { done <- node.Spin(t.Context(), time.Time{}) }()
	t.Cleanup(func() {
		if err := <-done; !errors.Is(err, context.Canceled) {
			t.Errorf("spinning ended with %v", err)
		}
	})
}

// connect returns a publisher on from, once it and a subscription on to have found each other.
func connect(t testing.TB, from, to *ros.Node, topic string, qos dds.QoS, handle func(*msgs.String)) *ros.Publisher {
	subscription := must(ros.Subscribe(to, topic, qos, handle))
	publisher := must(from.Advertise(topic, &msgs.String{}, qos))
	spinUntil(t, to, "a match", func() bool { return publisher.Matched() == 1 && subscription.Matched() == 1 })
	return publisher
}

func TestMessagesOfOneProcessKeepTheirOrderAcrossTopics(t *testing.T) {
	env := newDomain(t).Environment
	talker, listener := newNode(t, env, "talker"), newNode(t, env, "listener")

	var sent, heard []string
	var publishers []*ros.Publisher
	for i, qos := range []dds.QoS{ros.SensorQoS, {Depth: 5, Batched: true}, ros.DefaultQoS} {
		publisher := connect(t, talker, listener, fmt.Sprint("topic", i), qos, func(m *msgs.String) {
			heard = append(heard, m.Data)
		})
		publishers = append(publishers, publisher)
	}

	for range 10 { // In bursts that fit the smallest socket buffer.
		for i := range 60 {
			sent = append(sent, fmt.Sprint(len(sent)))
			check(t, publishers[i*i%11%3].Publish(&msgs.String{Data: sent[len(sent)-1]}))
		}
		spinUntil(t, listener, "a burst", func() bool { return len(heard) == len(sent) })
	}
	if diff := cmp.Diff(sent, heard); diff != "" {
		t.Error(diff)
	}
}

func TestBatchedMessagesWaitForAnUrgentOneOrADeadline(t *testing.T) {
	env := newDomain(t).Environment
	talker, listener := newNode(t, env, "talker"), newNode(t, env, "listener")

	var heard []string
	var arrivals []time.Time
	hear := func(m *msgs.String) { heard, arrivals = append(heard, m.Data), append(arrivals, listener.Arrival()) }
	batched := connect(t, talker, listener, "batched", dds.QoS{Depth: 5, Batched: true}, hear)
	urgent := connect(t, talker, listener, "urgent", ros.SensorQoS, hear)

	sent := time.Now()
	deadline := sent.Add(50 * time.Millisecond)
	check(t, batched.Publish(&msgs.String{Data: "a"}))
	check(t, listener.SpinOnce(t.Context(), deadline))
	if time.Now().Before(deadline) {
		t.Error("a batched message ended the wait")
	}
	spinUntil(t, listener, "a flush", func() bool { return len(heard) == 1 })

	check(t, batched.Publish(&msgs.String{Data: "b"}))
	check(t, urgent.Publish(&msgs.String{Data: "c"}))
	check(t, listener.SpinOnce(t.Context(), time.Now().Add(patience)))
	if !slices.Equal(heard, []string{"a", "b", "c"}) || arrivals[0].Before(sent) || arrivals[1].Before(deadline) {
		t.Errorf("sent from %v, and heard %q at %v", sent, heard, arrivals)
	}
}

func TestAMessageLargerThanADatagramArrivesWhole(t *testing.T) {
	env := newDomain(t).Environment
	talker, listener := newNode(t, env, "talker"), newNode(t, env, "listener")

	var heard string
	publisher := connect(t, talker, listener, "large", ros.DefaultQoS, func(m *msgs.String) { heard = m.Data })
	for _, text := range []string{"small", strings.Repeat("0123456789", 15_000), "small again"} {
		check(t, publisher.Publish(&msgs.String{Data: text}))
		spinUntil(t, listener, "the message", func() bool { return heard == text })
	}
}

func TestALateSubscriberGetsTheLatchedValueAndTheLastWordsBeforeClose(t *testing.T) {
	env := newDomain(t).Environment
	talker := newNode(t, env, "talker")
	publisher := must(talker.Advertise("enable", &msgs.String{}, ros.LatchedQoS))
	check(t, publisher.Publish(&msgs.String{Data: "old"}))
	check(t, publisher.Publish(&msgs.String{Data: "latched"}))

	var heard []string
	listener := newNode(t, env, "listener")
	subscription := must(ros.Subscribe(listener, "enable", ros.LatchedQoS, func(m *msgs.String) {
		heard = append(heard, m.Data)
	}))
	spinUntil(t, listener, "the latched value", func() bool { return len(heard) > 0 })

	check(t, publisher.Publish(&msgs.String{Data: "last"}))
	check(t, talker.Close())
	spinUntil(t, listener, "the talker to leave", func() bool { return len(heard) > 1 && subscription.Matched() == 0 })

	if want := []string{"latched", "last"}; !slices.Equal(heard, want) {
		t.Errorf("heard %q, want %q", heard, want)
	}
	if err := publisher.Publish(&msgs.String{}); !errors.Is(err, dds.ErrClosed) {
		t.Errorf("publishing after Close: %v", err)
	}
}

func TestMismatchesAreFoundAndForgotten(t *testing.T) {
	env := newDomain(t).Environment
	talker, listener := newNode(t, env, "talker"), newNode(t, env, "listener")
	must(talker.Advertise("fix", &msgs.Imu{}, ros.DefaultQoS))
	must(talker.Advertise("range", &msgs.Range{}, ros.SensorQoS))
	fix := must(ros.Subscribe(listener, "fix", ros.SensorQoS, func(*msgs.NavSatFix) {}))
	reliable := must(ros.Subscribe(listener, "range", ros.DefaultQoS, func(*msgs.Range) {}))

	all := func() []string { return slices.Concat(fix.Mismatches(), reliable.Mismatches()) }
	spinUntil(t, listener, "both mismatches", func() bool { return len(all()) == 2 })
	if diff := cmp.Diff([]string{
		"/fix is published as sensor_msgs/msg/Imu but subscribed as sensor_msgs/msg/NavSatFix",
		"/range is published best-effort but subscribed reliable",
	}, all()); diff != "" {
		t.Error(diff)
	}
	if fix.Matched()+reliable.Matched() != 0 {
		t.Error("mismatched ends were matched")
	}

	check(t, talker.Close())
	spinUntil(t, listener, "the talker to leave", func() bool { return len(all()) == 0 })
}

func TestOneNodeCannotGiveATopicTwoTypes(t *testing.T) {
	node := newNode(t, newDomain(t).Environment, "node")
	must(node.Advertise("fix", &msgs.Imu{}, ros.DefaultQoS))
	_, err := node.Advertise("fix", &msgs.NavSatFix{}, ros.DefaultQoS)
	if err == nil || !strings.Contains(err.Error(), "/fix") || !strings.Contains(err.Error(), "Imu") {
		t.Errorf("got %v, want an error that names the topic and its type", err)
	}
}

func serveEcho(t *testing.T, server *ros.Node) {
	check(t, ros.Serve(server, "~/list_parameters", ros.ParametersQoS,
		func(request *msgs.ListParametersRequest) *msgs.ListParametersResponse {
			names := slices.Concat(request.Prefixes, []string{fmt.Sprint(request.Depth)})
			return &msgs.ListParametersResponse{Result: msgs.ListParametersResult{Names: names}}
		}))
}

// callEcho makes calls from a new node, and reports the first wrong answer.
func callEcho(t *testing.T, node *ros.Node, calls int) error {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()

	var response msgs.ListParametersResponse
	client := must(node.NewClient("/server/list_parameters", &msgs.ListParametersRequest{}, &response))
	for i := range calls {
		request := &msgs.ListParametersRequest{Prefixes: []string{node.Names().Node}, Depth: uint64(i)}
		if err := client.Call(ctx, request, &response); err != nil {
			return err
		}
		if want := []string{node.Names().Node, fmt.Sprint(i)}; !slices.Equal(response.Result.Names, want) {
			return fmt.Errorf("got %q, want %q", response.Result.Names, want)
		}
	}
	return nil
}

func TestEachClientGetsItsOwnReplies(t *testing.T) {
	env := newDomain(t).Environment
	server := newNode(t, env, "server")
	serveEcho(t, server)
	spinInBackground(t, server)

	const clients = 3
	results := make(chan error, clients)
	for i := range clients {
		node := newNode(t, env, fmt.Sprint("client", i))
		go func() { results <- callEcho(t, node, 30) }()
	}
	for range clients {
		if err := <-results; err != nil {
			t.Error(err)
		}
	}
}

func TestNodesThatShouldNotMeetDoNot(t *testing.T) {
	env := newDomain(t).Environment
	alone := env
	alone.Network.Alone = true

	// The strangers start first, so they have had longer to be found than the friend.
	var strangers []*ros.Publisher
	for _, other := range []ros.Environment{newDomain(t).Environment, alone} {
		strangers = append(strangers, must(newNode(t, other, "stranger").Advertise("fix", &msgs.String{}, ros.DefaultQoS)))
	}
	connect(t, newNode(t, env, "friend"), newNode(t, env, "listener"), "fix", ros.DefaultQoS, func(*msgs.String) {})

	for i, stranger := range strangers {
		if stranger.Matched() > 0 {
			t.Errorf("stranger %d found a subscriber", i)
		}
	}
}

func TestALongLivedProcessCanStillBeFound(t *testing.T) {
	env := newDomain(t).Environment
	for range 33 { // More participants than peers have ports to look at.
		check(t, must(fastdds.Open(env.Network)).Close())
	}
	connect(t, newNode(t, env, "talker"), newNode(t, env, "listener"), "fix", ros.DefaultQoS, func(*msgs.String) {})
}

func TestAProfilesFileThatCannotBeReadIsAnError(t *testing.T) {
	options := newDomain(t).Environment.Network
	options.Private, options.ProfilesFile = false, filepath.Join(t.TempDir(), "profiles.xml")
	check(t, os.WriteFile(options.ProfilesFile, []byte("<profiles><participant"), 0o600))

	if _, err := fastdds.Open(options); err == nil || !strings.Contains(err.Error(), options.ProfilesFile) {
		t.Errorf("got %v, want an error that names the file", err)
	}
}

// BenchmarkRoundTrip is the time from one node's handler, through another's, and back.
func BenchmarkRoundTrip(b *testing.B) {
	env := newDomain(b).Environment
	near, far := newNode(b, env, "near"), newNode(b, env, "far")

	pong := connect(b, far, near, "pong", ros.SensorQoS, func(*msgs.String) {})
	ping := connect(b, near, far, "ping", ros.SensorQoS, func(m *msgs.String) { _ = pong.Publish(m) })
	spinInBackground(b, far)

	message, deadline := &msgs.String{Data: strings.Repeat("x", 120)}, time.Now().Add(patience)
	b.ReportAllocs()
	for b.Loop() {
		check(b, ping.Publish(message))
		check(b, near.SpinOnce(b.Context(), deadline))
	}
}
