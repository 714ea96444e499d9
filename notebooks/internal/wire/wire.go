// Package wire reads and writes Jupyter's signed messages, version 5.3.
package wire

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"hash"
	"io"
	"log"
	"net"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
)

// Version is that of the protocol.
const Version = "5.3"

const delimiter = "<IDS|MSG>"

// Connection is a connection file.
type Connection struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Key       string `json:"key"`
	Scheme    string `json:"signature_scheme"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	Stdin     int    `json:"stdin_port"`
	IOPub     int    `json:"iopub_port"`
	Heartbeat int    `json:"hb_port"`
}

// Content is the body of a message.
type Content = map[string]any

// Request is a message from a client.
type Request struct {
	Type     string `json:"msg_type"`
	Content  json.RawMessage
	Received time.Time `json:"-"`

	identities [][]byte
	header     []byte
	socket     zmq4.Socket
}

// Sockets is a kernel's end of a connection.
type Sockets struct {
	// Shell and Control give the requests whose signatures are right.
	Shell, Control <-chan *Request

	iopub   zmq4.Socket
	key     []byte
	digest  func() hash.Hash
	session string
	sending sync.Mutex
}

// Listen listens where a connection says, and nowhere else.
func Listen(ctx context.Context, c *Connection) (*Sockets, error) {
	s := &Sockets{key: []byte(c.Key), session: rand.Text()}
	s.digest = map[string]func() hash.Hash{"": sha256.New, "hmac-sha256": sha256.New, "hmac-sha512": sha512.New}[c.Scheme]
	if s.digest == nil || c.IP == "" || c.Transport != "tcp" && c.Transport != "ipc" {
		return nil, fmt.Errorf("the connection needs an ip, the transport tcp or ipc, and hmac-sha256 or "+
			"hmac-sha512; it has %q, %q and %q", c.IP, c.Transport, c.Scheme)
	}
	quiet := zmq4.WithLogger(log.New(io.Discard, "", 0))
	shell, control, heartbeat := zmq4.NewRouter(ctx, quiet), zmq4.NewRouter(ctx, quiet), zmq4.NewRouter(ctx, quiet)
	s.iopub = zmq4.NewPub(ctx, quiet)
	ports := [...]int{c.Shell, c.Control, c.Heartbeat, c.IOPub, c.Stdin}
	for k, socket := range [...]zmq4.Socket{shell, control, heartbeat, s.iopub, zmq4.NewRouter(ctx, quiet)} {
		address := net.JoinHostPort(c.IP, strconv.Itoa(ports[k]))
		if c.Transport == "ipc" {
			address = fmt.Sprintf("%s-%d", c.IP, ports[k])
		}
		if ports[k] <= 0 {
			return nil, fmt.Errorf("the connection lacks one of its five ports")
		}
		if err := socket.Listen(c.Transport + "://" + address); err != nil {
			return nil, fmt.Errorf("cannot listen on %s: %w", address, err)
		}
	}
	go each(ctx, heartbeat, func(ping zmq4.Msg) { _ = heartbeat.SendMulti(ping) })
	s.Shell, s.Control = s.requests(ctx, shell), s.requests(ctx, control)
	return s, nil
}

// each goes on when a client hangs up.
func each(ctx context.Context, socket zmq4.Socket, use func(zmq4.Msg)) {
	for ctx.Err() == nil {
		if m, err := socket.Recv(); err == nil {
			use(m)
		}
	}
}

func (s *Sockets) requests(ctx context.Context, socket zmq4.Socket) <-chan *Request {
	requests := make(chan *Request, 1024)
	go each(ctx, socket, func(m zmq4.Msg) {
		at := slices.IndexFunc(m.Frames, func(frame []byte) bool { return string(frame) == delimiter })
		if at < 0 || len(m.Frames) < at+6 || !hmac.Equal(m.Frames[at+1], s.sign(m.Frames[at+2:at+6])) {
			return
		}
		r := &Request{identities: m.Frames[:at], header: m.Frames[at+2], socket: socket}
		if json.Unmarshal(r.header, r) == nil {
			r.Content, r.Received = m.Frames[at+5], time.Now()
			requests <- r
		}
	})
	return requests
}

func (s *Sockets) sign(parts [][]byte) []byte {
	if len(s.key) == 0 {
		return []byte{}
	}
	mac := hmac.New(s.digest, s.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

// send drops a message that cannot be sent: its client has gone.
func (s *Sockets) send(socket zmq4.Socket, identities [][]byte, parent *Request, kind string, content Content) {
	header, _ := json.Marshal(Content{
		"msg_id": rand.Text(), "session": s.session, "username": "qmdgraph", "msg_type": kind, "version": Version,
		"date": time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
	})
	body, _ := json.Marshal(content)
	parts := [][]byte{header, parent.header, []byte("{}"), body}
	s.sending.Lock()
	defer s.sending.Unlock()
	_ = socket.SendMulti(zmq4.NewMsgFrom(slices.Concat(identities, [][]byte{[]byte(delimiter), s.sign(parts)}, parts)...))
}

// Reply answers a request.
func (s *Sockets) Reply(r *Request, kind string, content Content) {
	s.send(r.socket, r.identities, r, kind, content)
}

// Publish tells all clients of something that a request has caused.
func (s *Sockets) Publish(r *Request, kind string, content Content) {
	s.send(s.iopub, [][]byte{[]byte(kind)}, r, kind, content)
}
