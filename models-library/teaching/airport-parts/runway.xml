<model format="1" type="coupled" name="runway" version="1.0" time-unit="min">
  <about>A runway: it is busy for a time with each landing or take-off, and then hands the flight on.</about>
  <reference>Wainer (2002). CD++: a toolkit to develop DEVS models. Software: Practice and Experience 32.</reference>
  <input name="land" x="0" y="42">A flight that lands</input>
  <input name="take_off" x="0" y="172">A flight that leaves</input>
  <output name="landed" x="420" y="42">A flight that has landed</output>
  <output name="departed" x="420" y="172">A flight that has left</output>
  <parameter name="landing_time" unit="min" default="3" min="0">How long a landing takes</parameter>
  <parameter name="take_off_time" unit="min" default="2" min="0">How long a take-off takes</parameter>
  <child name="landing" use="general/server" x="180" y="0">
    <set name="duration" value="landing_time"/>
  </child>
  <child name="leaving" use="general/server" x="180" y="130">
    <set name="duration" value="take_off_time"/>
  </child>
  <eic from="land" to="landing.input"/>
  <eic from="take_off" to="leaving.input"/>
  <eoc from="landing.output" to="landed"/>
  <eoc from="leaving.output" to="departed"/>
  <test name="each takes its time">
    <send time="0" port="land" value="1"/>
    <send time="5" port="take_off" value="2"/>
    <expect time="3" port="landed" value="1"/>
    <expect time="7" port="departed" value="2"/>
  </test>
</model>
