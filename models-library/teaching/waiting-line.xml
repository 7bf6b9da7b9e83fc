<experiment format="1" until="2000" seed="1">
  <about>
    Samples arrive at a laboratory at random, and wait for its one instrument.

    Queueing theory gives the long-run mean of the line: load² / (1 - load), where the load is the
    analysis time over the time between arrivals. Here that is 0.9. Change the seed, or the load.
  </about>
  <model type="coupled" name="waiting-line" version="1.0" time-unit="h">
    <about>A queue and one server, with exponential arrivals and service.</about>
    <output name="waiting" unit="samples" x="720" y="0">How many are waiting</output>
    <output name="mean_waiting" unit="samples" x="720" y="206">The mean of that over time</output>
    <parameter name="between" unit="h" default="1" above="0">Mean time between arrivals</parameter>
    <parameter name="analysis" unit="h" default="0.6" above="0">Mean time that an analysis takes</parameter>
    <child name="arrivals" use="general/random-generator" x="0" y="60">
      <set name="interval" value="between"/>
    </child>
    <child name="line" use="general/queue" x="220" y="60"/>
    <child name="instrument" use="general/server" x="220" y="240">
      <set name="duration" value="analysis"/>
      <set name="timing" value="exponential"/>
    </child>
    <child name="figures" use="general/statistics" x="480" y="54"/>
    <ic from="arrivals.output" to="line.input"/>
    <ic from="line.output" to="instrument.input"/>
    <ic from="instrument.output" to="line.ready"/>
    <ic from="line.length" to="figures.input"/>
    <eoc from="line.length" to="waiting"/>
    <eoc from="figures.time_mean" to="mean_waiting"/>
    <test name="with fixed times, the line grows as it must" until="4.2">
      <set name="analysis" value="2.5"/>
      <set name="arrivals.timing" value="fixed"/>
      <set name="instrument.timing" value="fixed"/>
      <expect time="2" port="waiting" value="1"/>
      <expect time="3" port="waiting" value="2"/>
      <expect time="3.5" port="waiting" value="1"/>
      <expect time="4" port="waiting" value="2"/>
    </test>
  </model>
</experiment>
