package presets

import (
	"reflect"
	"strings"
	"testing"

	"github.com/runok/runok/sandbox"
	"github.com/runok/runok/schema"
)

func TestNetworkKeys(t *testing.T) {
	at := Place{Root: "/nowhere/project", Home: "/nowhere/home"}
	for name, c := range map[string]struct {
		key  schema.Network
		want sandbox.Network
	}{
		"a closed network alone keeps its sockets": {schema.Network{Allow: schema.Off}, sandbox.Network{Off: true}},
		"the project's servers close the others": {
			schema.Network{Allow: schema.Off, ProjectServers: schema.On, Registries: schema.RegistriesWithoutSecrets},
			sandbox.Network{Off: true, Loopback: true, ProjectServers: true, NoServices: true, Registries: sandbox.RegistriesWithoutSecrets},
		},
		"targets are sorted by kind": {
			schema.Network{Allow: schema.Off, LocalServices: schema.Off, Connect: texts("localhost:5432 [::1]:80 ~/db.sock DB.example.com:1")},
			sandbox.Network{Off: true, NoServices: true, Connect: sandbox.Connect{
				Ports: []int{80, 5432}, Sockets: []string{"/nowhere/home/db.sock"}, Hosts: []string{"db.example.com:1"},
			}},
		},
		"allowed hosts join the registries": {
			schema.Network{Registries: schema.AllRegistries, Hosts: schema.Access{Allow: schema.List{Set: true, Items: texts("example.com")}}},
			sandbox.Network{Off: true, Registries: sandbox.AllRegistries, Connect: sandbox.Connect{Hosts: []string{"example.com"}}},
		},
	} {
		if got, err := NewResolver(nil, at).Resolve(schema.Preset{Network: c.key}); err != nil || !reflect.DeepEqual(got.Network, c.want) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got.Network, err, c.want)
		}
	}
	for _, bad := range []string{"./db.sock", "localhost:0", "http://example.com"} {
		_, err := NewResolver(nil, at).Resolve(schema.Preset{Network: schema.Network{Connect: texts(bad)}})
		if err == nil || !strings.Contains(err.Error(), bad) {
			t.Errorf("%s: got %v", bad, err)
		}
	}
}
