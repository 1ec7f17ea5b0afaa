// Package db3 reads the SQLite files of rosbag2 without ever writing to them or beside them.
package db3

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"modernc.org/sqlite"
	sqlitecodes "modernc.org/sqlite/lib"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

// Magic starts every SQLite file.
const Magic = "SQLite format 3\x00"

// Scan reads the messages in the order in which they were stored. What SQLite refuses as damaged
// is salvaged page by page, and ends in scan.ErrTruncated. A write-ahead log is not read: see Recover.
func Scan(ctx context.Context, path string, visitor scan.Visitor) error {
	r := reader{visitor: visitor, topics: map[int64]scan.Subscription{}}
	pages, err := openPages(path)
	if err != nil {
		return err
	}
	defer pages.close()

	if !pages.cut {
		if err := r.query(ctx, path); !isCorrupt(err) {
			return err
		}
	}
	return r.salvage(ctx, pages)
}

// Recover folds the write-ahead log or the journal of a killed recorder into its database.
// It writes, so it is for a private copy of both files.
func Recover(ctx context.Context, path string) error {
	db, err := open(path, "mode=rw")
	if err != nil {
		return err
	}
	if _, err = db.ExecContext(ctx, "PRAGMA journal_mode=DELETE"); isCorrupt(err) {
		err = nil // Scan salvages what it can.
	}
	return errors.Join(err, db.Close())
}

func open(path, options string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	return sql.Open("sqlite", (&url.URL{Scheme: "file", Path: absolute, RawQuery: options}).String())
}

func isCorrupt(err error) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && failure.Code()&0xff == sqlitecodes.SQLITE_CORRUPT
}

type reader struct {
	visitor scan.Visitor
	topics  map[int64]scan.Subscription
	lastRow int64 // The last message delivered, so that salvage repeats none.
}

func (r *reader) query(ctx context.Context, path string) (err error) {
	// Even a read-only connection makes -shm and -wal files. An immutable one makes none.
	db, err := open(path, "mode=ro&immutable=1")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	// They must be real tables: a view could compute rows for ever.
	var tables int
	err = db.QueryRowContext(ctx, `SELECT count(*) FROM sqlite_master
		WHERE type = 'table' AND rootpage > 0 AND name IN ('topics', 'messages')`).Scan(&tables)
	if err != nil {
		return err
	}
	if tables != 2 {
		return errors.New("an SQLite database, but not one of rosbag2: it lacks the tables topics and messages")
	}

	if err := r.queryTopics(ctx, db); err != nil {
		return err
	}
	return r.queryMessages(ctx, db)
}

func (r *reader) queryTopics(ctx context.Context, db *sql.DB) error {
	var id int64
	var topic scan.Topic
	return eachRow(ctx, db, "SELECT id, name, type, serialization_format FROM topics ORDER BY id",
		[]any{&id, &topic.Name, &topic.Type, &topic.Encoding},
		func() error { return r.addTopic(id, topic) })
}

func (r *reader) addTopic(id int64, topic scan.Topic) (err error) {
	if len(r.topics) == scan.MaxTopics {
		return fmt.Errorf("over the limit of %d topics", scan.MaxTopics)
	}
	if _, known := r.topics[id]; !known {
		r.topics[id], err = r.visitor.Subscribe(topic)
	}
	return err
}

func (r *reader) queryMessages(ctx context.Context, db *sql.DB) error {
	var wanted, withData []string
	for id, subscription := range r.topics {
		if subscription.Handle == nil {
			continue
		}
		wanted = append(wanted, strconv.FormatInt(id, 10))
		if !subscription.TimesOnly {
			withData = append(withData, strconv.FormatInt(id, 10))
		}
	}

	// SQLite knows the length of a blob without reading it, so images and point clouds stay on the disk.
	query := fmt.Sprintf(`SELECT id, topic_id, timestamp, ifnull(length(data), 0),
		CASE WHEN topic_id IN (%s) AND length(data) <= %d THEN data END
		FROM messages NOT INDEXED WHERE topic_id IN (%s) ORDER BY id`,
		strings.Join(withData, ","), scan.MaxRecordBytes, strings.Join(wanted, ","))

	var row, topic, stamp, size int64
	var data sql.RawBytes
	return eachRow(ctx, db, query, []any{&row, &topic, &stamp, &size, &data}, func() error {
		if err := scan.CheckSize("a message", uint64(size)); err != nil {
			return err
		}
		r.lastRow = row
		return r.deliver(topic, stamp, data)
	})
}

func (r *reader) deliver(topic, stamp int64, data []byte) error {
	if handle := r.topics[topic].Handle; handle != nil {
		return handle(time.Duration(max(stamp, 0)), data)
	}
	return nil
}

func eachRow(ctx context.Context, db *sql.DB, query string, columns []any, visit func() error) error {
	rows, err := db.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	for err == nil && rows.Next() {
		if err = rows.Scan(columns...); err == nil {
			err = visit()
		}
	}
	return errors.Join(err, rows.Close(), rows.Err())
}
