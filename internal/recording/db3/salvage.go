package db3

import (
	"context"
	"fmt"
	"strings"

	"github.com/sensorselector/sensor-selector/internal/recording/scan"
)

// salvage reads rows straight off the leaf pages. rosbag2 runs SQLite without a journal on disk,
// so a power loss leaves a tree that points at pages which were never written, and SQLite then
// refuses even the rows that are whole. A recorder only appends, so page order is message order.
func (r *reader) salvage(ctx context.Context, pages *pages) error {
	err := pages.eachRow(ctx, func(id int64, columns []column) error {
		if !isTopic(columns) {
			return nil
		}
		return r.addTopic(id, scan.Topic{
			Name: string(columns[1].data), Type: string(columns[2].data), Encoding: string(columns[3].data),
		})
	})
	if err != nil {
		return err
	}

	err = pages.eachRow(ctx, func(id int64, columns []column) error {
		if id <= r.lastRow || !isMessage(columns) {
			return nil
		}
		return r.deliver(columns[1].integer(), columns[2].integer(), columns[3].data)
	})
	if err != nil {
		return err
	}
	return fmt.Errorf("%w or damaged (SQLite's tree is broken, so the rows were read page by page)", scan.ErrTruncated)
}

// isTopic recognizes (id, name, type, serialization_format, ...). Rows of message_definitions have
// the same shape, but no slash in their third column.
func isTopic(columns []column) bool {
	return len(columns) >= 4 && columns[0].isNull() &&
		columns[1].isText() && columns[2].isText() && columns[3].isText() &&
		strings.Contains(string(columns[2].data), "/")
}

// isMessage recognizes (id, topic_id, timestamp, data).
func isMessage(columns []column) bool {
	return len(columns) == 4 && columns[0].isNull() &&
		columns[1].isInteger() && columns[2].isInteger() && columns[3].isBlob()
}
