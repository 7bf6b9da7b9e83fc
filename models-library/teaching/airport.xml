<experiment format="1" until="8 h">
  <about>
    A small airport: planes land, are serviced in a hangar, and leave again by the one runway.

    The queues are those of the library, and the control tower is a state chart. Open the tower and
    press Play to watch its state change.
  </about>
  <record name="runway_queue.length"/>
  <record name="tower.phase"/>
  <model type="coupled" name="airport" version="1.0" time-unit="min">
    <about>Arrivals and departures that share a control tower and a runway.</about>
    <reference>Wainer (2002). CD++: a toolkit to develop DEVS models. Software: Practice and Experience 32.</reference>
    <output name="departed" x="1130" y="124">A flight that has left</output>
    <parameter name="between" unit="min" default="8" above="0">Time between two arrivals</parameter>
    <parameter name="planes" default="40" min="0">How many arrive in all</parameter>
    <child name="flights" use="general/generator" x="0" y="0">
      <set name="period" value="between"/>
      <set name="step" value="1"/>
      <set name="count" value="planes"/>
    </child>
    <child name="arrivals" use="general/delay" x="200" y="0">
      <set name="delay" value="2"/>
    </child>
    <child name="runway_queue" use="general/queue" x="410" y="60"/>
    <child name="tower" use="teaching/airport-parts/control-tower" x="660" y="60"/>
    <child name="runway" use="teaching/airport-parts/runway" x="890" y="60"/>
    <child name="hangar" use="teaching/airport-parts/hangar" x="0" y="250"/>
    <child name="departures" use="general/gain" x="200" y="250">
      <set name="factor" value="-1"/>
    </child>
    <ic from="flights.output" to="arrivals.input"/>
    <ic from="arrivals.output" to="runway_queue.input"/>
    <ic from="departures.output" to="runway_queue.input"/>
    <ic from="runway_queue.output" to="tower.request"/>
    <ic from="tower.next" to="runway_queue.ready"/>
    <ic from="tower.land" to="runway.land"/>
    <ic from="tower.take_off" to="runway.take_off"/>
    <ic from="runway.landed" to="tower.cleared"/>
    <ic from="runway.departed" to="tower.cleared"/>
    <ic from="runway.landed" to="hangar.flight"/>
    <ic from="hangar.serviced" to="departures.input"/>
    <eoc from="runway.departed" to="departed"/>
    <test name="two planes land one after the other, and leave after their service">
      <set name="planes" value="2"/>
      <set name="between" value="1"/>
      <expect time="34" port="departed" value="1"/>
      <expect time="38" port="departed" value="2"/>
    </test>
  </model>
</experiment>
