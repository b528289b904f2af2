package container

import (
	"bytes"
	"context"

	"github.com/unimod-go/unimod/container/internal/v1/page"
)

// A salvager passes on the pieces of a decoder. If the first bytes of the content
// are lost, it first reads on for a segment that has a copy of them.
type salvager struct {
	begun bool
	held  []piece
	err   error // what the decoder gave after those
}

func (s *salvager) next(ctx context.Context, d *decoder, body []byte) (piece, error) {
	if !s.begun {
		s.begun = true
		s.findLead(ctx, d)
	}
	if len(s.held) > 0 {
		p := s.held[0]
		s.held[0], s.held = piece{}, s.held[1:]
		return p, nil
	}
	if s.err != nil {
		return piece{}, s.err
	}
	return d.next(ctx, body)
}

// findLead holds pieces back until one restores the lead. Segments that are
// wholly lost take no memory; of the others it holds at most two.
func (s *salvager) findLead(ctx context.Context, d *decoder) {
	var spare []byte
	for bodies := 0; bodies < 2; {
		var p piece
		if p, s.err = d.next(ctx, spare); s.err != nil {
			return
		}
		lead := bytes.Clone(p.lead)
		if spare = nil; p.blank {
			p.gap, p.body, spare = p.gap+int64(len(p.body)), nil, p.body
		} else {
			bodies++
		}
		if n := len(s.held) - 1; n >= 0 && s.held[n].blank {
			p.gap += s.held[n].gap
			s.held = s.held[:n]
		}
		s.held = append(s.held, p)

		lost := &d.ledger.lost
		if len(lost.ranges) == 0 || lost.ranges[0].Offset >= page.MaxLead {
			return
		}
		// Something must stay lost: the first segment has not passed its checksum.
		if lost.ranges[0].Offset < int64(len(lead)) && lost.dropBelow(int64(len(lead))) {
			s.prepend(lead)
			return
		}
		if p.Last {
			return
		}
	}
}

// prepend puts lead in the place of the first bytes that are held.
func (s *salvager) prepend(lead []byte) {
	left := int64(len(lead))
	for i := range s.held {
		p := &s.held[i]
		fromGap := min(left, p.gap)
		fromBody := min(left-fromGap, int64(len(p.body)))
		p.gap, p.body, left = p.gap-fromGap, p.body[fromBody:], left-fromGap-fromBody
	}
	s.held = append([]piece{{body: lead}}, s.held...)
}
