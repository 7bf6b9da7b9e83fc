<model format="1" type="coupled" name="hangar" version="1.0" time-unit="min">
  <about>A hangar with four bays, each a queue that services one plane at a time.</about>
  <reference>Wainer (2002). CD++: a toolkit to develop DEVS models. Software: Practice and Experience 32.</reference>
  <input name="flight" x="0" y="262">A plane that needs service</input>
  <output name="serviced" x="690" y="262">A plane that is ready to leave</output>
  <parameter name="service_time" unit="min" default="25" above="0">How long one service takes</parameter>
  <child name="selector" use="teaching/airport-parts/selector" x="150" y="220"/>
  <child name="bay_1" use="general/queue" x="420" y="0">
    <set name="preparation" value="service_time"/>
  </child>
  <child name="bay_2" use="general/queue" x="420" y="165">
    <set name="preparation" value="service_time"/>
  </child>
  <child name="bay_3" use="general/queue" x="420" y="330">
    <set name="preparation" value="service_time"/>
  </child>
  <child name="bay_4" use="general/queue" x="420" y="495">
    <set name="preparation" value="service_time"/>
  </child>
  <eic from="flight" to="selector.flight"/>
  <ic from="selector.bay_1" to="bay_1.input"/>
  <ic from="bay_1.output" to="bay_1.ready"/>
  <eoc from="bay_1.output" to="serviced"/>
  <ic from="selector.bay_2" to="bay_2.input"/>
  <ic from="bay_2.output" to="bay_2.ready"/>
  <eoc from="bay_2.output" to="serviced"/>
  <ic from="selector.bay_3" to="bay_3.input"/>
  <ic from="bay_3.output" to="bay_3.ready"/>
  <eoc from="bay_3.output" to="serviced"/>
  <ic from="selector.bay_4" to="bay_4.input"/>
  <ic from="bay_4.output" to="bay_4.ready"/>
  <eoc from="bay_4.output" to="serviced"/>
  <test name="two planes for one bay take turns">
    <send time="0" port="flight" value="1"/>
    <send time="1" port="flight" value="2"/>
    <send time="2" port="flight" value="5"/>
    <expect time="25" port="serviced" value="1"/>
    <expect time="26" port="serviced" value="2"/>
    <expect time="50" port="serviced" value="5"/>
  </test>
</model>
