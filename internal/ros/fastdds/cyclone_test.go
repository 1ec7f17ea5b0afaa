//go:build cgo

package fastdds_test

import (
	"context"
	"net"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/sensorselector/sensor-selector/internal/ros"
	"github.com/sensorselector/sensor-selector/internal/ros/rosidl"
	"github.com/sensorselector/sensor-selector/msgs"
)

const cycloneOnLoopback = `<CycloneDDS><Domain>
	<General>
		<Interfaces><NetworkInterface address="127.0.0.1"/></Interfaces><AllowMulticast>false</AllowMulticast>
	</General>
	<Discovery><ParticipantIndex>auto</ParticipantIndex><Peers><Peer address="127.0.0.1"/></Peers></Discovery>
</Domain></CycloneDDS>`

// cyclonePeer is the path of testdata/peer.c, built.
type cyclonePeer string

func buildCyclonePeer(t *testing.T) cyclonePeer {
	if _, err := exec.LookPath("idlc"); err != nil {
		t.Skip("needs cyclonedds-dev and cyclonedds-tools, which make test installs")
	}

	source, dir := must(filepath.Abs("testdata")), t.TempDir()
	for _, step := range [][]string{
		{"idlc", "-t", filepath.Join(source, "peer.idl")}, // Without type information, like rmw_cyclonedds.
		{"cc", "-I.", "-o", "peer", "peer.c", filepath.Join(source, "peer.c"), "-lddsc"},
	} {
		command := exec.CommandContext(t.Context(), step[0], step[1:]...)
		command.Dir = dir
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, output)
		}
	}
	return cyclonePeer(filepath.Join(dir, "peer"))
}

// start runs the peer, and returns a function that waits for it and checks what it printed.
func (p cyclonePeer) start(t *testing.T, domain *ros.PrivateDomain, task string) (expect func(output string)) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)

	var output, log strings.Builder
	command := exec.CommandContext(ctx, string(p), strconv.Itoa(domain.Environment.Network.Domain), task)
	command.Env = append(domain.Environ(command.Environ()), "CYCLONEDDS_URI="+cycloneOnLoopback)
	command.Stdout, command.Stderr = &output, &log
	check(t, command.Start())

	return func(want string) {
		t.Helper()
		if err := command.Wait(); err != nil || output.String() != want {
			t.Errorf("the peer printed %q and ended with %v, want %q\n%s", output.String(), err, want, log.String())
		}
	}
}

func TestAgainstCycloneDDS(t *testing.T) {
	peer := buildCyclonePeer(t)

	t.Run("a fix goes there and back", func(t *testing.T) {
		domain := newDomain(t)
		node := newNode(t, domain.Environment, "node")
		fix := &msgs.NavSatFix{
			Header:   msgs.Header{Stamp: msgs.NewTime(1500 * time.Millisecond), FrameID: "gps1"},
			Status:   msgs.NavSatStatus{Status: msgs.NavSatStatusUnknown, Service: msgs.NavSatServiceGPS},
			Latitude: 47.25, Longitude: 8.5, Altitude: 400,
			PositionCovariance: [9]float64{0: 1, 4: 2, 8: 3.5}, PositionCovarianceType: msgs.CovarianceTypeDiagonalKnown,
		}

		var echo *msgs.NavSatFix
		must(ros.Subscribe(node, "echo", ros.DefaultQoS, func(m *msgs.NavSatFix) { echo = m }))
		publisher := must(node.Advertise("fix", fix, ros.SensorQoS))
		expect := peer.start(t, domain, "echo")
		spinUntil(t, node, "the echo", func() bool {
			check(t, publisher.Publish(fix))
			return echo != nil
		})

		fix.Altitude++
		if diff := cmp.Diff(fix, echo); diff != "" {
			t.Error(diff)
		}
		check(t, node.Close())
		expect("gps1 -2 47.25 3.5 2\n")
	})

	// As on Humble with ROS_LOCALHOST_ONLY=1, and with other processes on the domain's first ports.
	domain := newDomain(t)
	domain.Environment.Network.NoMulticast = false
	for _, offset := range []int{10, 11, 12, 13} {
		port := 7400 + 250*domain.Environment.Network.Domain + offset
		socket := must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port}))
		t.Cleanup(func() { check(t, socket.Close()) })
	}

	server := newNode(t, domain.Environment, "server")
	check(t, must(server.Advertise("~/enable", &msgs.Bool{}, ros.LatchedQoS)).Publish(&msgs.Bool{Data: true}))
	serveEcho(t, server)
	spinInBackground(t, server)
	const replies = "1 cyclone 10\n2 cyclone 20\n"

	t.Run("a late reader gets the latched value", func(t *testing.T) {
		peer.start(t, domain, "latched")("true\n")
	})

	t.Run("the graph names the node and its writer", func(t *testing.T) {
		peer.start(t, domain, "graph")("/ server participant=1 writer=1 typehash=" + rosidl.Hash(&msgs.Bool{}) + ";\n")
	})

	t.Run("no first call is lost", func(t *testing.T) {
		for range 5 {
			peer.start(t, domain, "call")(replies)
		}
	})

	t.Run("both kinds of client share a service", func(t *testing.T) {
		client := newNode(t, domain.Environment, "client")
		first, second := peer.start(t, domain, "call"), peer.start(t, domain, "call")
		check(t, callEcho(t, client, 500))
		first(replies)
		second(replies)
	})
}
