// Package rosargs reads a ROS 2 command line and the parameter files that it names, as rcl and rclcpp do.
//
// It is more lenient than they are only where nothing can be misread: a list may mix integers with floats
// or be empty, a section may be empty, and a file may be in any Unicode encoding.
package rosargs

import (
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
)

// Args is a parsed command line. The zero value is an empty one.
type Args struct {
	Enclave       string   // Empty unless one was given.
	NoConsoleLogs bool     // --disable-stdout-logs
	NoRosoutLogs  bool     // --disable-rosout-logs
	Rest          []string // The arguments that are not for ROS, in order.
	Warnings      []string

	rules     []rule
	sources   []source
	logLevels map[string]slog.Level // By logger name; "" is the default.
}

// token is one part of a ROS name.
const token = `[A-Za-z_][A-Za-z0-9_]*`

var absoluteName = regexp.MustCompile(`^(/|(/` + token + `)+)$`)

// Parse reads the arguments that follow the name of the program or subcommand. It opens no file.
func Parse(argv []string) (Args, error) {
	var args Args
	isForROS := false

	for i := 0; i < len(argv); i++ {
		arg := argv[i]
		take, needsValue := valueFlags[arg]

		switch {
		case arg == "--ros-args":
			isForROS = true
		case !isForROS:
			args.takeOutsider(arg)
		case arg == "--":
			isForROS = false
		case !needsValue:
			if err := args.takeSwitch(arg); err != nil {
				return Args{}, err
			}
		case i+1 == len(argv):
			return Args{}, fmt.Errorf("%s needs a value after it", arg)
		default:
			i++
			if err := take(&args, argv[i]); err != nil {
				return Args{}, fmt.Errorf("%s %q: %w", arg, argv[i], err)
			}
		}
	}
	return args, nil
}

var valueFlags = map[string]func(*Args, string) error{
	"-r": (*Args).takeRemap, "--remap": (*Args).takeRemap,
	"-p": (*Args).takeOverride, "--param": (*Args).takeOverride,
	"-e": (*Args).takeEnclave, "--enclave": (*Args).takeEnclave,
	"--params-file":     (*Args).takeFile,
	"--log-level":       (*Args).takeLogLevel,
	"--log-config-file": (*Args).takeLogFile,
	"--log-file-name":   (*Args).takeLogFile,
}

// takeOutsider handles an argument outside --ros-args, where rcl still honours remap rules in the style of ROS 1.
func (a *Args) takeOutsider(arg string) {
	if a.takeRemap(arg) != nil {
		a.Rest = append(a.Rest, arg)
		return
	}
	a.Warnings = append(a.Warnings, fmt.Sprintf(
		"%s is taken as a remap rule in a deprecated form; write --ros-args -r %[1]s, or -p for a parameter", arg))
}

func (a *Args) takeSwitch(arg string) error {
	switch arg {
	case "--enable-stdout-logs", "--disable-stdout-logs":
		a.NoConsoleLogs = strings.HasPrefix(arg, "--disable")
	case "--enable-rosout-logs", "--disable-rosout-logs":
		a.NoRosoutLogs = strings.HasPrefix(arg, "--disable")
	case "--enable-external-lib-logs", "--disable-external-lib-logs": // There is no such library to switch.
	default:
		return fmt.Errorf("unknown ROS argument %q; after --ros-args come -p KEY:=VALUE, --params-file FILE, "+
			"-r FROM:=TO, --log-level LEVEL, --enclave NAME, or -- to end them", arg)
	}
	return nil
}

func (a *Args) takeEnclave(name string) error {
	if !absoluteName.MatchString(name) {
		return errors.New("an enclave is an absolute name, such as /uav1")
	}
	a.Enclave = name
	return nil
}

func (a *Args) takeLogFile(name string) error {
	a.Warnings = append(a.Warnings, fmt.Sprintf("%q is not used: this node logs to standard error and /rosout only", name))
	return nil
}

// LevelFatal is the highest severity of ROS 2, for which slog has no name.
const LevelFatal = slog.LevelError + 4

var levelsByName = map[string]slog.Level{
	"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError, "fatal": LevelFatal,
}

func (a *Args) takeLogLevel(text string) error {
	logger, name, isForOneLogger := strings.Cut(text, ":=")
	if !isForOneLogger {
		logger, name = "", text
	}
	if strings.EqualFold(name, "unset") {
		delete(a.logLevels, logger)
		return nil
	}

	level, ok := levelsByName[strings.ToLower(name)]
	if !ok || (isForOneLogger && logger == "") {
		return errors.New("a level is debug, info, warn, error or fatal, alone or after LOGGER:=")
	}
	if a.logLevels == nil {
		a.logLevels = map[string]slog.Level{}
	}
	a.logLevels[logger] = level
	return nil
}

// LogLevel is the level for the node of this fully qualified name. The logger of /uav1/selector is
// uav1.selector; it inherits from uav1, and that from the default, which is info unless one was given.
func (a *Args) LogLevel(fullName string) slog.Level {
	logger := strings.ReplaceAll(strings.TrimPrefix(fullName, "/"), "/", ".")
	for logger != "" {
		if level, ok := a.logLevels[logger]; ok {
			return level
		}
		logger = logger[:max(strings.LastIndex(logger, "."), 0)]
	}
	return a.logLevels[""]
}
